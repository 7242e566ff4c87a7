/*
 * bgworker.h
 *	  Registers the background processes, if the library is being preloaded.
 */
#ifndef BGWORKER_BGWORKER_H
#define BGWORKER_BGWORKER_H

extern void bgworker_set_up(void);

#endif
