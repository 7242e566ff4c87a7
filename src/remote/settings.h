/*
 * settings.h
 *	  Settings for reaching endpoints.
 */
#ifndef REMOTE_SETTINGS_H
#define REMOTE_SETTINGS_H

extern char *remote_allowed_urls;
extern char *remote_default_proxy;
extern int remote_cache_size; /* in kilobytes */

extern void remote_define_settings(void);

#endif
