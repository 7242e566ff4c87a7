/*
 * decode.h
 *	  Undoes the ways in which text gets saved: gzip, UTF-16, UTF-32 and byte-order marks.
 */
#ifndef FORMATS_DECODE_H
#define FORMATS_DECODE_H

#include "formats/source.h"

/*
 * The text of "source", or an error that names a packaging that we cannot undo.  Sets
 * "is_unicode" if the bytes themselves showed their encoding, in which case the text is UTF-8
 * whatever it may declare.  The result holds nothing but memory, and is not to be closed.
 */
extern Source *decode_source(Source *source, bool *is_unicode);

#endif
