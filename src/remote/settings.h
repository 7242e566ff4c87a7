/*
 * settings.h
 *	  Settings for reaching endpoints.
 */
#ifndef REMOTE_SETTINGS_H
#define REMOTE_SETTINGS_H

extern void remote_define_settings(void);

#endif
