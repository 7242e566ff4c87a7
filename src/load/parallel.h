/*
 * parallel.h
 *	  Has another process read and parse a large file, while this one writes to the store.
 */
#ifndef LOAD_PARALLEL_H
#define LOAD_PARALLEL_H

#include "load/document.h"
#include "store/write.h"

/*
 * Batches of quads go straight to the writer, and all else to the sink.  Returns false, having read
 * nothing, if the source is not such a file or no process is to be had.
 */
extern bool load_in_parallel(const Source *source, const LoadOptions *options, StoreWriter *writer,
							 DocumentSink sink);

#endif
