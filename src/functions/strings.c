/*
 * strings.c
 *	  The functions on strings, which count characters and know no locale.
 */
#include "postgres.h"

#include <math.h>
#include <unicode/ucasemap.h>

#include "common/cryptohash.h"
#include "common/md5.h"
#include "common/sha1.h"
#include "common/sha2.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

#include "functions/bodies.h"
#include "term/chars.h"

static char *
allocate_string(int64 size)
{
	if (!AllocSizeIsValid(size))
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("a string cannot be longer than 1 GB"));
	return palloc(size);
}

/* The second has no language, or that of the first. */
static inline bool
are_compatible(const Value *args)
{
	return value_is_text(&args[0]) &&
		   (args[1].kind == VALUE_STRING ||
			(args[1].kind == VALUE_LANG_STRING && str_equal(args[0].term.tag, args[1].term.tag)));
}

static bool
string_length(FunctionCall *call, Value *args, Value *result)
{
	return value_is_text(&args[0]) && return_integer(chars_count(args[0].term.text), result);
}

/* As fn:substring: the positions from "first", and before "first" plus the length. */
static bool
substring(FunctionCall *call, Value *args, Value *result)
{
	Str text = args[0].term.text;
	double first;
	double end = INFINITY;

	if (!value_is_text(&args[0]) || !value_is_numeric(&args[1]) ||
		!value_is_numeric(&args[call->nargs - 1]))
		return false;
	first = real_round(value_to_double(&args[1]), ROUND_HALF_UP);
	if (call->nargs > 2)
		end = first + real_round(value_to_double(&args[2]), ROUND_HALF_UP);

	if (isunordered(first, end) || end <= Max(first, 1) || first > text.len)
		return return_text_like(&args[0], STR(""), result);
	first = Max(first, 1);
	text = str_skip(text, str_char_offset(text, (int64) first - 1));
	if (end - first < text.len)
		text.len = str_char_offset(text, (int64) (end - first));
	return return_text_like(&args[0], text, result);
}

/* Unicode's full mappings, in which one character can become several. */
static Str
map_case_with_icu(Str text, bool upper)
{
	static UCaseMap *map = NULL;
	UErrorCode status = U_ZERO_ERROR;
	int len = text.len;
	char *mapped;

	if (map == NULL)
		map = ucasemap_open("", 0, &status);
	do
	{
		if (status == U_BUFFER_OVERFLOW_ERROR)
			status = U_ZERO_ERROR;
		mapped = allocate_string(len);
		len = (upper ? ucasemap_utf8ToUpper : ucasemap_utf8ToLower)(map, mapped, len, text.data,
																	text.len, &status);
	} while (status == U_BUFFER_OVERFLOW_ERROR);

	if (U_FAILURE(status))
		ereport(ERROR, errcode(ERRCODE_EXTERNAL_ROUTINE_EXCEPTION),
				errmsg("case conversion failed: %s", u_errorName(status)));
	return str_make(mapped, len);
}

static bool
map_case(FunctionCall *call, Value *args, Value *result)
{
	bool upper = call->expr->builtin == FN_UCASE;
	uint8 first = upper ? 'a' : 'A';
	Str text = args[0].term.text;
	uint8 all_bits = 0;
	char *mapped;

	if (!value_is_text(&args[0]))
		return false;
	mapped = palloc(text.len);
	for (int i = 0; i < text.len; i++)
	{
		uint8 c = text.data[i];

		all_bits |= c;
		mapped[i] = (char) ((uint8) (c - first) < 26 ? c ^ 0x20 : c);
	}
	text = IS_HIGHBIT_SET(all_bits) ? map_case_with_icu(text, upper) : str_make(mapped, text.len);
	return return_text_like(&args[0], text, result);
}

static bool
starts_with(FunctionCall *call, Value *args, Value *result)
{
	return are_compatible(args) &&
		   return_boolean(str_starts_with(args[0].term.text, args[1].term.text), result);
}

static bool
ends_with(FunctionCall *call, Value *args, Value *result)
{
	return are_compatible(args) &&
		   return_boolean(str_ends_with(args[0].term.text, args[1].term.text), result);
}

static bool
contains(FunctionCall *call, Value *args, Value *result)
{
	return are_compatible(args) &&
		   return_boolean(str_find(args[0].term.text, args[1].term.text) >= 0, result);
}

static bool
before_or_after(FunctionCall *call, Value *args, Value *result)
{
	Str text = args[0].term.text;
	int offset;

	if (!are_compatible(args))
		return false;
	offset = str_find(text, args[1].term.text);
	if (offset < 0)
		return return_string(STR(""), result);
	if (call->expr->builtin == FN_STRBEFORE)
		return return_text_like(&args[0], str_make(text.data, offset), result);
	return return_text_like(&args[0], str_skip(text, offset + args[1].term.text.len), result);
}

static bool
encode_for_uri(FunctionCall *call, Value *args, Value *result)
{
	static const char hex_digits[] = "0123456789ABCDEF";
	Str text = args[0].term.text;
	char *encoded;
	int len = 0;

	if (!value_is_text(&args[0]))
		return false;
	encoded = allocate_string(3 * (int64) text.len);
	for (int i = 0; i < text.len; i++)
	{
		uint8 c = text.data[i];

		if (chars_is_letter(c) || chars_is_digit(c) || c == '-' || c == '_' || c == '.' || c == '~')
			encoded[len++] = (char) c;
		else
		{
			encoded[len++] = '%';
			encoded[len++] = hex_digits[c >> 4];
			encoded[len++] = hex_digits[c & 0xF];
		}
	}
	return return_string(str_make(encoded, len), result);
}

static bool
concatenate(FunctionCall *call, Value *args, Value *result)
{
	bool same_language = call->nargs > 0;
	int64 len = 0;
	char *joined;

	for (int i = 0; i < call->nargs; i++)
	{
		if (!value_is_text(&args[i]))
			return false;
		same_language &= str_equal(args[i].term.tag, args[0].term.tag);
		len += args[i].term.text.len;
	}
	joined = allocate_string(len);
	for (int i = 0, offset = 0; i < call->nargs; offset += args[i++].term.text.len)
	{
		if (args[i].term.text.len > 0)
			memcpy(joined + offset, args[i].term.text.data, args[i].term.text.len);
	}
	return same_language ? return_text_like(&args[0], str_make(joined, (int) len), result) :
						   return_string(str_make(joined, (int) len), result);
}

/* Basic filtering, RFC 4647 section 3.3.1. */
static bool
language_matches(FunctionCall *call, Value *args, Value *result)
{
	Str tag = args[0].term.text;
	Str range = args[1].term.text;

	if (args[0].kind != VALUE_STRING || args[1].kind != VALUE_STRING)
		return false;
	if (str_equal(range, STR("*")))
		return return_boolean(tag.len > 0, result);
	if (tag.len < range.len || (tag.len > range.len && tag.data[range.len] != '-'))
		return return_boolean(false, result);
	for (int i = 0; i < range.len; i++)
	{
		if (pg_ascii_tolower(tag.data[i]) != pg_ascii_tolower(range.data[i]))
			return return_boolean(false, result);
	}
	return return_boolean(true, result);
}

static bool
digest(FunctionCall *call, Value *args, Value *result)
{
	static const struct
	{
		pg_cryptohash_type type;
		int size;
	} algorithms[BUILTIN_COUNT] = {[FN_MD5] = {PG_MD5, MD5_DIGEST_LENGTH},
								   [FN_SHA1] = {PG_SHA1, SHA1_DIGEST_LENGTH},
								   [FN_SHA256] = {PG_SHA256, PG_SHA256_DIGEST_LENGTH},
								   [FN_SHA384] = {PG_SHA384, PG_SHA384_DIGEST_LENGTH},
								   [FN_SHA512] = {PG_SHA512, PG_SHA512_DIGEST_LENGTH}};
	Builtin builtin = call->expr->builtin;
	int size = algorithms[builtin].size;
	uint8 octets[PG_SHA512_DIGEST_LENGTH];
	pg_cryptohash_ctx *state;
	char *hex;

	if (args[0].kind != VALUE_STRING)
		return false;
	state = pg_cryptohash_create(algorithms[builtin].type);
	if (pg_cryptohash_init(state) < 0 ||
		pg_cryptohash_update(state, (const uint8 *) args[0].term.text.data, args[0].term.text.len) <
			0 ||
		pg_cryptohash_final(state, octets, size) < 0)
		ereport(
			ERROR, errcode(ERRCODE_EXTERNAL_ROUTINE_EXCEPTION),
			errmsg("could not compute %s: %s", builtin_name(builtin), pg_cryptohash_error(state)));
	pg_cryptohash_free(state);

	hex = palloc(2 * (Size) size);
	return return_string(str_make(hex, (int) hex_encode((char *) octets, size, hex)), result);
}

const FunctionBody string_bodies[BUILTIN_COUNT] = {
	[FN_STRLEN] = string_length,
	[FN_SUBSTR] = substring,
	[FN_UCASE] = map_case,
	[FN_LCASE] = map_case,
	[FN_STRSTARTS] = starts_with,
	[FN_STRENDS] = ends_with,
	[FN_CONTAINS] = contains,
	[FN_STRBEFORE] = before_or_after,
	[FN_STRAFTER] = before_or_after,
	[FN_ENCODE_FOR_URI] = encode_for_uri,
	[FN_CONCAT] = concatenate,
	[FN_LANGMATCHES] = language_matches,
	[FN_MD5] = digest,
	[FN_SHA1] = digest,
	[FN_SHA256] = digest,
	[FN_SHA384] = digest,
	[FN_SHA512] = digest,
};
