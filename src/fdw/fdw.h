/*
 * fdw.h
 *	  The wrapper's hooks into the planner and the executor.
 */
#ifndef FDW_FDW_H
#define FDW_FDW_H

extern void fdw_install_hooks(void);

#endif
