/*
 * quad_spool.h
 *	  Quads that wait to be written, on disk once they outgrow work_mem.
 */
#ifndef FDW_QUAD_SPOOL_H
#define FDW_QUAD_SPOOL_H

#include "formats/reader.h"

/* Belongs to the memory context and resource owner that were current when it was made. */
typedef struct QuadSpool QuadSpool;

extern QuadSpool *quad_spool_create(void);

/* Copies the quad. */
extern void quad_spool_add(QuadSpool *spool, const Term *quad);

/* Hands over the quads in order, and frees the spool. */
extern void quad_spool_drain(QuadSpool *spool, QuadCallback callback, void *arg);

#endif
