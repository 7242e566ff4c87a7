/*
 * quad.h
 *	  The places in a quad, as an array of terms or of ids.
 */
#ifndef TERM_QUAD_H
#define TERM_QUAD_H

typedef enum QuadPosition
{
	QUAD_SUBJECT,
	QUAD_PREDICATE,
	QUAD_OBJECT,
	QUAD_GRAPH
} QuadPosition;

#define QUAD_WIDTH 4

#endif
