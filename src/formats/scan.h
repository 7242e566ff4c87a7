/*
 * scan.h
 *	  Skips runs of ordinary ASCII, sixteen bytes at a time.
 *
 * Every scan stops at a control character and at a byte that is not ASCII, so text that is
 * followed by SCAN_PADDING zeroes needs no other check for its end.
 */
#ifndef FORMATS_SCAN_H
#define FORMATS_SCAN_H

#include "lib/stringinfo.h"
#include "port/pg_bitutils.h"

#define SCAN_PADDING 16

/* Signed, so that one comparison finds both controls and non-ASCII. */
typedef int8 ScanBytes __attribute__((vector_size(SCAN_PADDING)));

static inline ScanBytes
scan_load(const char *p)
{
	ScanBytes bytes;

	memcpy(&bytes, p, sizeof(bytes));
	return bytes;
}

/* Moves "p" to the first byte that a comparison has marked, or past them all if it returns false.
 */
static inline bool
scan_stop(const char **p, ScanBytes marks)
{
#ifdef __SSE2__
	typedef char Chars __attribute__((vector_size(SCAN_PADDING)));
	uint32 mask = __builtin_ia32_pmovmskb128((Chars) marks);

	if (mask != 0)
	{
		*p += pg_rightmost_one_pos32(mask);
		return true;
	}
#else
	uint64 halves[2];

	memcpy(halves, &marks, sizeof(halves));
	if ((halves[0] | halves[1]) != 0)
	{
		for (int i = 0; marks[i] == 0; i++)
			(*p)++;
		return true;
	}
#endif
	*p += SCAN_PADDING;
	return false;
}

/* Also stops at whatever an IRI may not hold. */
static inline const char *
scan_iri(const char *p)
{
	for (;;)
	{
		ScanBytes c = scan_load(p);

		if (scan_stop(&p, (c <= ' ') | (c == '"') | ((c | 2) == '>') | ((c | 2) == '^') |
							  (c == '`') | ((c >= '{') & (c <= '}'))))
			return p;
	}
}

/* Also stops at the quote and at a backslash. */
static inline const char *
scan_string(const char *p, int8 quote)
{
	for (;;)
	{
		ScanBytes c = scan_load(p);

		if (scan_stop(&p, (c < ' ') | (c == quote) | (c == '\\')))
			return p;
	}
}

/*
 * For writers, whose text has no padding: copies the leading bytes that need no escape, which are
 * printable ASCII other than the four given, and returns how many they were.
 */
static inline int
scan_copy_plain(StringInfo out, const char *start, const char *end, const char special[4])
{
	const char *p = start;

	while (end - p >= SCAN_PADDING)
	{
		ScanBytes c = scan_load(p);

		if (scan_stop(&p, (c < ' ') | (c == (int8) special[0]) | (c == (int8) special[1]) |
							  (c == (int8) special[2]) | (c == (int8) special[3])))
			break;
	}
	while (p < end && (int8) *p >= ' ' && *p != special[0] && *p != special[1] &&
		   *p != special[2] && *p != special[3])
		p++;
	appendBinaryStringInfo(out, start, (int) (p - start));
	return (int) (p - start);
}

#endif
