/*
 * naming.c
 *	  SQL names for classes and properties.
 *
 * Where two want the same name, the first in order of IRI keeps it, and the other is qualified by
 * its vocabulary, or failing that by a hash of its IRI.  A name that is too long is cut, and ends
 * in that hash.  So a name depends on the IRIs alone, not on the data's order or amount.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "mb/pg_wchar.h"
#include "utils/hsearch.h"

#include "fdw/import/naming.h"
#include "syntax/prefixes.h"
#include "term/chars.h"

#define HASH_SUFFIX_LENGTH 9

struct NameSpace
{
	HTAB *taken;
};

NameSpace *
naming_create(void)
{
	NameSpace *space = palloc(sizeof(NameSpace));
	HASHCTL control = {
		.keysize = NAMEDATALEN, .entrysize = NAMEDATALEN, .hcxt = CurrentMemoryContext};

	space->taken =
		hash_create("sparql_fdw names", 16, &control, HASH_ELEM | HASH_STRINGS | HASH_CONTEXT);
	return space;
}

static bool
take_name(NameSpace *space, const char *name)
{
	bool found;

	hash_search(space->taken, name, HASH_ENTER, &found);
	return !found;
}

void
naming_reserve(NameSpace *space, const char *name)
{
	take_name(space, name);
}

NameRequest *
naming_request(const char *stem, const char *iri, const char *suffix, const char **name)
{
	NameRequest *request = palloc(sizeof(NameRequest));

	*request = (NameRequest){stem, iri, suffix, name};
	return request;
}

/* The last part that is not empty. */
static Str
last_segment(Str iri)
{
	int end = iri.len;
	int start;

	while (end > 0 && strchr("#/:", iri.data[end - 1]) != NULL)
		end--;
	for (start = end; start > 0 && strchr("#/:", iri.data[start - 1]) == NULL; start--)
		;
	return str_make(iri.data + start, end - start);
}

/* Undoes percent-encoding, unless that gives something other than UTF-8. */
static Str
decode_percents(Str text)
{
	char *decoded = palloc(text.len + 1);
	int length = 0;

	for (int i = 0; i < text.len; i++)
	{
		int high = text.data[i] == '%' && i + 2 < text.len ? chars_hex_value(text.data[i + 1]) : -1;
		int low = high >= 0 ? chars_hex_value(text.data[i + 2]) : -1;

		decoded[length++] = (char) (low >= 0 ? high << 4 | low : text.data[i]);
		if (low >= 0)
			i += 2;
	}
	return chars_valid_length(str_make(decoded, length)) == length ? str_make(decoded, length) :
																	 text;
}

static bool
is_upper(char c)
{
	return c >= 'A' && c <= 'Z';
}

static bool
is_lower(char c)
{
	return c >= 'a' && c <= 'z';
}

/* As in birthDate, ISBN13Code and HTMLParser, but not inside 3D or URLs. */
static bool
starts_word(Str text, int i)
{
	bool lower_follows = i + 1 < text.len && is_lower(text.data[i + 1]);
	bool is_plural = lower_follows && text.data[i + 1] == 's' &&
					 (i + 2 == text.len || !is_lower(text.data[i + 2]));

	if (i == 0 || !is_upper(text.data[i]))
		return false;
	return is_lower(text.data[i - 1]) || IS_HIGHBIT_SET(text.data[i - 1]) ||
		   (lower_follows && !is_plural);
}

static void
append_snake_case(StringInfo name, Str text)
{
	bool at_break = true;

	for (int i = 0; i < text.len; i++)
	{
		unsigned char c = (unsigned char) text.data[i];

		if (!chars_is_letter(c) && !chars_is_digit(c) && !IS_HIGHBIT_SET(c))
		{
			at_break = true;
			continue;
		}
		if ((at_break || starts_word(text, i)) && name->len > 0)
			appendStringInfoChar(name, '_');
		appendStringInfoChar(name, (char) pg_ascii_tolower(c));
		at_break = false;
	}
}

/* The prefix that the user knows the namespace by, else the namespace's own last word. */
static Str
vocabulary_name(Str namespace)
{
	ListCell *cell;

	foreach(cell, prefixes_all())
	{
		const Prefix *prefix = lfirst(cell);

		if (prefix->name.len > 0 && str_equal(prefix->iri, namespace))
			return prefix->name;
	}
	return last_segment(namespace);
}

static char *
with_hash(const char *name, const NameRequest *request, int seed)
{
	char *identity = psprintf("%s %s %s", request->stem != NULL ? request->stem : "", request->iri,
							  request->suffix != NULL ? request->suffix : "");
	uint32 hash =
		(uint32) hash_bytes_extended((unsigned char *) identity, (int) strlen(identity), seed);
	int length = pg_mbcliplen(name, (int) strlen(name), NAMEDATALEN - 1 - HASH_SUFFIX_LENGTH);

	return psprintf("%.*s_%08x", length, name, hash);
}

static char *
make_name(const NameRequest *request, bool qualified)
{
	Str local = last_segment(str_from_cstring(request->iri));
	StringInfoData name;

	initStringInfo(&name);
	if (request->stem != NULL)
		appendStringInfoString(&name, request->stem);
	if (qualified)
		append_snake_case(
			&name, vocabulary_name(str_make(request->iri, (int) (local.data - request->iri))));
	append_snake_case(&name, decode_percents(local));
	if (request->suffix != NULL)
		append_snake_case(&name, str_from_cstring(request->suffix));
	if (name.len == 0)
		appendStringInfoString(&name, "unnamed");
	return name.len < NAMEDATALEN ? name.data : with_hash(name.data, request, 0);
}

static int
compare_requests(const ListCell *a, const ListCell *b)
{
	const NameRequest *first = lfirst(a);
	const NameRequest *second = lfirst(b);
	int order = strcmp(first->iri, second->iri);

	if (order == 0 && first->stem != NULL && second->stem != NULL)
		order = strcmp(first->stem, second->stem);
	return order != 0 ? order : (first->suffix != NULL) - (second->suffix != NULL);
}

void
naming_assign(NameSpace *space, List *requests)
{
	List *waiting = list_copy(requests);

	list_sort(waiting, compare_requests);
	for (int attempt = 0; waiting != NIL; attempt++)
	{
		List *refused = NIL;
		ListCell *cell;

		foreach(cell, waiting)
		{
			NameRequest *request = lfirst(cell);
			char *name = make_name(request, attempt == 1);

			*request->name = attempt < 2 ? name : with_hash(name, request, attempt);
			if (!take_name(space, *request->name))
				refused = lappend(refused, request);
		}
		waiting = refused;
	}
}
