/*
 * str.c
 *	  Counted UTF-8 strings.
 */
#include "postgres.h"

#include "port/pg_bswap.h"

#include "term/str.h"

#define ABBREVIATED_CHARS 200

/* Each has a byte that UTF-8 never uses, so no text can cancel one and zero a product. */
#define HASH_KEY_1 UINT64CONST(0x9e37f9b97f4a7c15)
#define HASH_KEY_2 UINT64CONST(0xd6e8feb86659fd93)

int
str_compare(Str a, Str b)
{
	int common = Min(a.len, b.len);
	int order = common == 0 ? 0 : memcmp(a.data, b.data, common);

	if (order == 0)
		order = a.len - b.len;
	return (order > 0) - (order < 0);
}

Str
str_copy(Str text)
{
	return str_make(str_to_cstring(text), text.len);
}

char *
str_to_cstring(Str text)
{
	char *copy = palloc((Size) text.len + 1);

	if (text.len > 0)
		memcpy(copy, text.data, text.len);
	copy[text.len] = '\0';
	return copy;
}

Str
str_trim(Str text)
{
	while (text.len > 0 && ascii_is_space(text.data[0]))
		text = str_skip(text, 1);
	while (text.len > 0 && ascii_is_space(text.data[text.len - 1]))
		text.len--;
	return text;
}

int
str_find(Str text, Str wanted)
{
	const char *found;

	if (wanted.len == 0)
		return 0;
	if (wanted.len > text.len)
		return -1;
	found = memmem(text.data, text.len, wanted.data, wanted.len);
	return found == NULL ? -1 : (int) (found - text.data);
}

int
str_char_offset(Str text, int64 count)
{
	for (int i = 0; i < text.len; i++)
	{
		if ((text.data[i] & 0xC0) != 0x80 && count-- <= 0)
			return i;
	}
	return text.len;
}

static inline uint64
load_64(const char *bytes)
{
	uint64 word;

	memcpy(&word, bytes, sizeof(word));
#ifdef WORDS_BIGENDIAN
	word = pg_bswap64(word);
#endif
	return word;
}

/* Folds the two halves of a product, so that every bit of it depends on every bit given. */
static inline uint64
mix(uint64 a, uint64 b)
{
	uint128 product = (uint128) a * b;

	return (uint64) product ^ (uint64) (product >> 64);
}

/* PostgreSQL's hash_bytes() depends on byte order, and is several times slower on IRIs. */
uint64
str_hash(Str text, uint64 seed)
{
	uint64 state = mix(seed ^ HASH_KEY_1, (uint64) text.len ^ HASH_KEY_2);
	uint64 first = 0;
	uint64 second = 0;

	if (text.len >= 8)
	{
		for (int i = 0; i + 16 < text.len; i += 16)
			state = mix(load_64(text.data + i) ^ HASH_KEY_1, load_64(text.data + i + 8) ^ state);
		first = load_64(text.data + Max(text.len - 16, 0));
		second = load_64(text.data + text.len - 8);
	}
	else
	{
		for (int i = 0; i < text.len; i++)
			first = first << 8 | (uint8) text.data[i];
	}
	return mix(mix(first ^ HASH_KEY_1, second ^ state), HASH_KEY_2);
}

char *
str_abbreviate(Str text)
{
	int len = str_char_offset(text, ABBREVIATED_CHARS);

	if (len == text.len)
		return str_to_cstring(text);
	return psprintf("%s...", str_to_cstring(str_make(text.data, len)));
}
