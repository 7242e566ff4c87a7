/*
 * output.h
 *	  Turns a query's last operator into a stream of terms.
 */
#ifndef ENGINE_OUTPUT_H
#define ENGINE_OUTPUT_H

#include "engine/operator.h"
#include "term/solutions.h"

/* Closing the stream ends the execution, and frees its memory and the stream's own. */
extern Solutions *output_create(Operator *root, const List *vars, const char **names);

#endif
