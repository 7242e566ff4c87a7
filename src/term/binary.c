/*
 * binary.c
 *	  The lexical forms of xsd:hexBinary and xsd:base64Binary.
 */
#include "postgres.h"

#include "common/base64.h"
#include "utils/builtins.h"

#include "term/binary.h"
#include "term/chars.h"

static int
decode_hex(Str text, char *octets)
{
	if (text.len % 2 != 0)
		return -1;
	for (int i = 0; i < text.len; i += 2)
	{
		int high = chars_hex_value((uint8) text.data[i]);
		int low = chars_hex_value((uint8) text.data[i + 1]);

		if (high < 0 || low < 0)
			return -1;
		octets[i / 2] = (char) (high << 4 | low);
	}
	return text.len / 2;
}

static int
decode_base64(Str text, char *octets)
{
	char *packed = palloc(text.len);
	const char *padding;
	int len = 0;

	for (int i = 0; i < text.len; i++)
	{
		if (!ascii_is_space(text.data[i]))
			packed[len++] = text.data[i];
	}

	/* pg_b64_decode() would read on after the padding. */
	padding = memchr(packed, '=', len);
	if (padding != NULL && (padding < packed + len - 2 || packed[len - 1] != '='))
		return -1;
	return pg_b64_decode(packed, len, (void *) octets, len);
}

bool
binary_parse(const Term *literal, Str *octets)
{
	char *buffer = palloc(literal->text.len);

	*octets =
		str_make(buffer, literal->datatype == DT_HEX_BINARY ? decode_hex(literal->text, buffer) :
															  decode_base64(literal->text, buffer));
	return octets->len >= 0;
}

Term
binary_format(Str octets, Datatype datatype)
{
	Size size = 2 * (Size) octets.len + 4;
	char *text = palloc(size);
	int len;

	if (datatype == DT_BASE64_BINARY)
		len = pg_b64_encode((const void *) octets.data, octets.len, text, (int) size);
	else
	{
		len = (int) hex_encode(octets.data, octets.len, text);
		for (int i = 0; i < len; i++)
			text[i] = (char) pg_ascii_toupper(text[i]);
	}
	return term_literal(str_make(text, len), datatype);
}
