/*
 * damage.h
 *	  The one error for a store that is not as it was written.
 */
#ifndef STORE_DAMAGE_H
#define STORE_DAMAGE_H

/* The text is the error's detail. */
extern _Noreturn void report_damage(const char *format, ...) pg_attribute_printf(1, 2);

#endif
