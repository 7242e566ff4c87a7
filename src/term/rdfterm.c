/*
 * rdfterm.c
 *	  The stored form of the type rdfterm, its input and output, and its operators.
 *
 * A value is a format version, a byte with the kind and the datatype, a tag after its length in
 * four bytes of network order if the term has one, and the text.  That is the binary form too.
 * A term has only one such form, so equal bytes mean the same term.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/namespace.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "libpq/pqformat.h"
#include "port/pg_bswap.h"
#include "utils/builtins.h"
#include "utils/memutils.h"
#include "utils/sortsupport.h"
#include "utils/syscache.h"

#include "term/chars.h"
#include "term/iri.h"
#include "term/rdfterm.h"
#include "term/value.h"

#define FORMAT_VERSION 1
#define HEADER_SIZE 2
#define DATATYPE_BITS 6

StaticAssertDecl(DATATYPE_COUNT <= 1 << DATATYPE_BITS, "datatypes must fit the stored form");

/* The type's schema varies, but rdf.iri(text) returns it, and that lookup is cached. */
Oid
rdfterm_type_oid(void)
{
	Oid argument = TEXTOID;
	HeapTuple tuple = SearchSysCache3(PROCNAMEARGSNSP, CStringGetDatum("iri"),
									  PointerGetDatum(buildoidvector(&argument, 1)),
									  ObjectIdGetDatum(get_namespace_oid("rdf", true)));
	Oid type;

	if (!HeapTupleIsValid(tuple))
		return InvalidOid;
	type = ((Form_pg_proc) GETSTRUCT(tuple))->prorettype;
	ReleaseSysCache(tuple);
	return type;
}

static inline bool
has_tag(const Term *term)
{
	return term->kind == TERM_LITERAL &&
		   (term->datatype == DT_OTHER || term->datatype == DT_LANG_STRING);
}

bool
rdfterm_can_hold(const Term *term)
{
	switch (term->kind)
	{
		case TERM_UNBOUND:
			return false;
		case TERM_BLANK:
			return blank_label_is_valid(term->text);
		case TERM_IRI:
			return term->text.len > 0;
		case TERM_LITERAL:
			break;
	}
	if (term->datatype == DT_LANG_STRING)
		return language_tag_is_valid(term->tag);
	return term->datatype != DT_OTHER || term->tag.len > 0;
}

Datum
rdfterm_from_term(const Term *term)
{
	Size size = VARHDRSZ + HEADER_SIZE + (Size) term->text.len +
				(has_tag(term) ? sizeof(uint32) + term->tag.len : 0);
	struct varlena *stored;
	char *p;

	if (unlikely(!rdfterm_can_hold(term)))
		ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
				errmsg("malformed RDF term %s", term_abbreviate(term)));

	stored = palloc(size);
	SET_VARSIZE(stored, size);
	p = VARDATA(stored);
	*p++ = FORMAT_VERSION;
	*p++ = (char) (term->kind << DATATYPE_BITS | term->datatype);
	if (has_tag(term))
	{
		uint32 length = pg_hton32(term->tag.len);

		memcpy(p, &length, sizeof(length));
		memcpy(p + sizeof(length), term->tag.data, term->tag.len);
		p += sizeof(length) + term->tag.len;
	}
	if (term->text.len > 0)
		memcpy(p, term->text.data, term->text.len);
	return PointerGetDatum(stored);
}

static inline bool
unpack(Str bytes, Term *term)
{
	uint32 length;

	if (bytes.len < HEADER_SIZE || bytes.data[0] != FORMAT_VERSION)
		return false;
	*term = (Term){.kind = (uint8) bytes.data[1] >> DATATYPE_BITS,
				   .datatype = bytes.data[1] & ((1 << DATATYPE_BITS) - 1),
				   .text = str_skip(bytes, HEADER_SIZE)};
	if (!has_tag(term))
		return term->datatype < (term->kind == TERM_LITERAL ? DATATYPE_COUNT : 1);

	if (term->text.len < sizeof(length))
		return false;
	memcpy(&length, term->text.data, sizeof(length));
	length = pg_ntoh32(length);
	if (length > term->text.len - sizeof(length))
		return false;
	term->tag = str_make(term->text.data + sizeof(length), (int) length);
	term->text = str_skip(term->text, (int) (sizeof(length) + length));
	return true;
}

Term
rdfterm_to_term(Datum datum)
{
	Term term;

	if (unlikely(!unpack(str_from_varlena(datum), &term)))
		ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
				errmsg("rdfterm value is damaged, or from a later version of sparql_fdw"));
	return term;
}

PG_FUNCTION_INFO_V1(rdfterm_in);

Datum
rdfterm_in(PG_FUNCTION_ARGS)
{
	Term term = term_from_text(str_from_cstring(PG_GETARG_CSTRING(0)));

	PG_RETURN_TERM(&term);
}

PG_FUNCTION_INFO_V1(rdfterm_out);

Datum
rdfterm_out(PG_FUNCTION_ARGS)
{
	Term term = PG_GETARG_TERM(0);

	PG_RETURN_CSTRING(term_to_text(&term));
}

static bool
is_well_formed(const Term *term)
{
	Term normal = *term;

	if (!rdfterm_can_hold(term) || chars_valid_length(term->text) != term->text.len ||
		chars_valid_length(term->tag) != term->tag.len)
		return false;
	if (has_tag(term))
		normal = term->datatype == DT_OTHER ? term_typed_literal(term->text, term->tag) :
											  term_lang_literal(term->text, term->tag);
	return term_equal(term, &normal);
}

PG_FUNCTION_INFO_V1(rdfterm_recv);

Datum
rdfterm_recv(PG_FUNCTION_ARGS)
{
	StringInfo message = (StringInfo) PG_GETARG_POINTER(0);
	int length = message->len - message->cursor;
	Term term;

	if (!unpack(str_make(pq_getmsgbytes(message, length), length), &term) || !is_well_formed(&term))
		ereport(ERROR, errcode(ERRCODE_INVALID_BINARY_REPRESENTATION),
				errmsg("invalid binary value for type rdfterm"));
	PG_RETURN_TERM(&term);
}

PG_FUNCTION_INFO_V1(rdfterm_send);

Datum
rdfterm_send(PG_FUNCTION_ARGS)
{
	return byteasend(fcinfo);
}

PG_FUNCTION_INFO_V1(rdfterm_eq);

Datum
rdfterm_eq(PG_FUNCTION_ARGS)
{
	return byteaeq(fcinfo);
}

PG_FUNCTION_INFO_V1(rdfterm_ne);

Datum
rdfterm_ne(PG_FUNCTION_ARGS)
{
	return byteane(fcinfo);
}

PG_FUNCTION_INFO_V1(rdfterm_hash);

Datum
rdfterm_hash(PG_FUNCTION_ARGS)
{
	return hashvarlena(fcinfo);
}

PG_FUNCTION_INFO_V1(rdfterm_hash_extended);

Datum
rdfterm_hash_extended(PG_FUNCTION_ARGS)
{
	return hashvarlenaextended(fcinfo);
}

static int
compare_datums(Datum a, Datum b, SortSupport sort_support)
{
	/* Sorts and index scans call this without end in one context, so it must leave nothing. */
	static MemoryContext scratch = NULL;
	MemoryContext caller;
	Term terms[2];
	Value values[2];
	int order;

	if (unlikely(scratch == NULL))
		scratch = AllocSetContextCreate(TopMemoryContext, "rdfterm order", ALLOCSET_SMALL_SIZES);
	caller = MemoryContextSwitchTo(scratch);
	terms[0] = rdfterm_to_term(a);
	terms[1] = rdfterm_to_term(b);
	if (terms[0].kind == TERM_IRI && terms[1].kind == TERM_IRI)
		order = str_compare(terms[0].text, terms[1].text);
	else
	{
		value_from_term(&terms[0], &values[0]);
		value_from_term(&terms[1], &values[1]);
		order = value_order_strictly(&values[0], &values[1]);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextReset(scratch);
	return order;
}

#define COMPARE_ARGUMENTS() compare_datums(PG_GETARG_DATUM(0), PG_GETARG_DATUM(1), NULL)

PG_FUNCTION_INFO_V1(rdfterm_cmp);

Datum
rdfterm_cmp(PG_FUNCTION_ARGS)
{
	PG_RETURN_INT32(COMPARE_ARGUMENTS());
}

PG_FUNCTION_INFO_V1(rdfterm_lt);

Datum
rdfterm_lt(PG_FUNCTION_ARGS)
{
	PG_RETURN_BOOL(COMPARE_ARGUMENTS() < 0);
}

PG_FUNCTION_INFO_V1(rdfterm_le);

Datum
rdfterm_le(PG_FUNCTION_ARGS)
{
	PG_RETURN_BOOL(COMPARE_ARGUMENTS() <= 0);
}

PG_FUNCTION_INFO_V1(rdfterm_gt);

Datum
rdfterm_gt(PG_FUNCTION_ARGS)
{
	PG_RETURN_BOOL(COMPARE_ARGUMENTS() > 0);
}

PG_FUNCTION_INFO_V1(rdfterm_ge);

Datum
rdfterm_ge(PG_FUNCTION_ARGS)
{
	PG_RETURN_BOOL(COMPARE_ARGUMENTS() >= 0);
}

PG_FUNCTION_INFO_V1(rdfterm_smaller);

Datum
rdfterm_smaller(PG_FUNCTION_ARGS)
{
	return PG_GETARG_DATUM(COMPARE_ARGUMENTS() <= 0 ? 0 : 1);
}

PG_FUNCTION_INFO_V1(rdfterm_larger);

Datum
rdfterm_larger(PG_FUNCTION_ARGS)
{
	return PG_GETARG_DATUM(COMPARE_ARGUMENTS() >= 0 ? 0 : 1);
}

PG_FUNCTION_INFO_V1(rdfterm_sortsupport);

Datum
rdfterm_sortsupport(PG_FUNCTION_ARGS)
{
	((SortSupport) PG_GETARG_POINTER(0))->comparator = compare_datums;
	PG_RETURN_VOID();
}
