/*
 * settings.h
 *	  The store's settings.
 */
#ifndef STORE_SETTINGS_H
#define STORE_SETTINGS_H

extern int store_cache_size; /* in kB */
extern int store_max_closure_pairs;

extern void store_define_settings(void);

#endif
