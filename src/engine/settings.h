/*
 * settings.h
 *	  The engine's settings.
 */
#ifndef ENGINE_SETTINGS_H
#define ENGINE_SETTINGS_H

extern void engine_define_settings(void);

#endif
