/*
 * guard.h
 *	  Lets a service that is asked again and again take back what it has said.
 */
#ifndef ENGINE_SERVICE_GUARD_H
#define ENGINE_SERVICE_GUARD_H

#include "engine/service.h"

/*
 * Keeps the guard's output back until its input has ended.  False if some has gone on already, or
 * if "guard" is NULL.
 */
extern bool guard_hold(Guard *guard);

/* Has it drop what it holds, and run its input once more. */
extern void guard_start_over(Guard *guard);

/* The spec of an operator from service_create(), which join.c provides. */
extern ServiceSpec *service_spec(Operator *op);

#endif
