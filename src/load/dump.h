/*
 * dump.h
 *	  The local store's quads as a stream, for writing out.
 */
#ifndef LOAD_DUMP_H
#define LOAD_DUMP_H

#include "store/store.h"
#include "term/solutions.h"

/*
 * Streams the quads of the graphs, one graph after another, as formats/writer.h takes them.  The
 * rows are four wide if "with_graphs", else three.  The array must outlive the stream.
 */
extern Solutions *dump_graphs(Store *store, const TermId *graphs, int count, bool with_graphs);

#endif
