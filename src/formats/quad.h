/*
 * quad.h
 *	  The places in the arrays of terms that readers give and writers take.
 */
#ifndef FORMATS_QUAD_H
#define FORMATS_QUAD_H

typedef enum QuadPart
{
	PART_SUBJECT,
	PART_PREDICATE,
	PART_OBJECT,
	PART_GRAPH,
	PART_COUNT
} QuadPart;

#endif
