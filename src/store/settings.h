/*
 * settings.h
 *	  The store's settings.
 */
#ifndef STORE_SETTINGS_H
#define STORE_SETTINGS_H

extern void store_define_settings(void);

#endif
