/*
 * chunk.h
 *	  The rows of the dictionary.  A chunk's fences are its first id and the one after its last.
 */
#ifndef STORE_CHUNK_H
#define STORE_CHUNK_H

#include "store/edit.h"

#define CHUNK_MAX_TERMS 256

extern int chunk_count(const char *data, int size);

/* A palloc'd copy, with no data if the term was dropped. */
extern Str chunk_record(const char *data, int size, int index);

/* Cuts ascending ids into chunks, and writes those. */
typedef struct ChunkWriter ChunkWriter;

extern ChunkWriter *chunk_writer_create(StoreEdit *edit);

/* The record must stay in place until the writer is flushed. */
extern void chunk_writer_add(ChunkWriter *writer, TermId id, Str record);

/* Starts with the records of the last chunk of a tag, to be written over, if that is small. */
extern void chunk_writer_resume(ChunkWriter *writer, IdTag tag);

/* Ends the chunk, and writes it. */
extern void chunk_writer_flush(ChunkWriter *writer);

#endif
