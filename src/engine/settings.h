/*
 * settings.h
 *	  The engine's settings.  None changes an answer.
 */
#ifndef ENGINE_SETTINGS_H
#define ENGINE_SETTINGS_H

extern bool engine_enable_rewrites;
extern bool engine_enable_join_order;
extern bool engine_enable_index_join;
extern bool engine_enable_merge_join;
extern bool engine_enable_hash_join;
extern bool engine_enable_id_expressions;
extern bool engine_enable_closures;
extern int engine_join_cache_size; /* in kilobytes */

extern void engine_define_settings(void);

#endif
