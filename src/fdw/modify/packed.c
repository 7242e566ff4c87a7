/*
 * packed.c
 *	  An array of terms as one bytea.  The layout never leaves the statement that made it.
 */
#include "postgres.h"

#include "fmgr.h"

#include "fdw/modify/packed.h"

typedef struct PackedHeader
{
	TermKind kind;
	Datatype datatype;
	int text_length;
	int tag_length;
} PackedHeader;

bytea *
packed_from_terms(const Term *terms, int count)
{
	StringInfoData out;

	initStringInfo(&out);
	appendStringInfoSpaces(&out, VARHDRSZ);
	for (const Term *term = terms; term < terms + count; term++)
	{
		PackedHeader header = {term->kind, term->datatype, term->text.len, term->tag.len};

		appendBinaryStringInfo(&out, (char *) &header, sizeof(header));
		if (term->text.len > 0)
			appendBinaryStringInfo(&out, term->text.data, term->text.len);
		if (term->tag.len > 0)
			appendBinaryStringInfo(&out, term->tag.data, term->tag.len);
	}
	SET_VARSIZE(out.data, out.len);
	return (bytea *) out.data;
}

void
packed_to_terms(Datum datum, Term *terms, int count)
{
	bytea *packed = DatumGetByteaPP(datum);
	const char *next = VARDATA_ANY(packed);

	for (Term *term = terms; term < terms + count; term++)
	{
		PackedHeader header;

		memcpy(&header, next, sizeof(header));
		next += sizeof(header);
		*term = (Term){header.kind, header.datatype, str_make(next, header.text_length),
					   str_make(next + header.text_length, header.tag_length)};
		next += header.text_length + header.tag_length;
	}
}
