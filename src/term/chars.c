/*
 * chars.c
 *	  The characters that SPARQL and the Turtle family share: UTF-8, name classes and escapes.
 */
#include "postgres.h"

#include "term/chars.h"

static inline bool
is_scalar_value(pg_wchar c)
{
	return c < 0xD800 || (c > 0xDFFF && c <= 0x10FFFF);
}

int
chars_decode(const char *p, const char *end, pg_wchar *c)
{
	static const pg_wchar least[] = {0, 0, 0x80, 0x800, 0x10000};
	pg_wchar value;
	int length;

	if (p >= end)
		return 0;
	value = (unsigned char) *p;
	if (value < 0x80)
	{
		*c = value;
		return 1;
	}
	if (value < 0xC0 || value > 0xF4)
		return 0;
	length = 2 + (value >= 0xE0) + (value >= 0xF0);
	if (end - p < length)
		return 0;
	value &= 0x7F >> length;
	for (int i = 1; i < length; i++)
	{
		if ((p[i] & 0xC0) != 0x80)
			return 0;
		value = value << 6 | (p[i] & 0x3F);
	}
	if (value < least[length] || !is_scalar_value(value))
		return 0;
	*c = value;
	return length;
}

void
chars_append(StringInfo out, pg_wchar c)
{
	unsigned char bytes[MAX_MULTIBYTE_CHAR_LEN];

	if (c < 0x80)
	{
		appendStringInfoCharMacro(out, (char) c);
		return;
	}
	unicode_to_utf8(c, bytes);
	appendBinaryStringInfo(out, (const char *) bytes, pg_utf_mblen(bytes));
}

int
chars_valid_length(Str text)
{
	const char *p = text.data;
	const char *end = p + text.len;

	while (p < end)
	{
		uint64 word;
		pg_wchar c;
		int length;

		if (end - p >= (int) sizeof(word))
		{
			memcpy(&word, p, sizeof(word));
			if ((word & UINT64CONST(0x8080808080808080)) == 0)
			{
				p += sizeof(word);
				continue;
			}
		}
		length = chars_decode(p, end, &c);
		if (length == 0)
			break;
		p += length;
	}
	return (int) (p - text.data);
}

int
chars_count(Str text)
{
	int count = 0;

	for (int i = 0; i < text.len; i++)
		count += (text.data[i] & 0xC0) != 0x80;
	return count;
}

bool
chars_is_pn_base(pg_wchar c)
{
	if (c < 0x80)
		return chars_is_letter(c);
	return (c >= 0xC0 && c <= 0x2FF && c != 0xD7 && c != 0xF7) ||
		   (c >= 0x370 && c <= 0x1FFF && c != 0x37E) || c == 0x200C || c == 0x200D ||
		   (c >= 0x2070 && c <= 0x218F) || (c >= 0x2C00 && c <= 0x2FEF) ||
		   (c >= 0x3001 && c <= 0xD7FF) || (c >= 0xF900 && c <= 0xFDCF) ||
		   (c >= 0xFDF0 && c <= 0xFFFD) || (c >= 0x10000 && c <= 0xEFFFF);
}

bool
chars_is_pn_u(pg_wchar c)
{
	return c == '_' || chars_is_pn_base(c);
}

bool
chars_is_pn(pg_wchar c)
{
	return chars_is_pn_u(c) || chars_is_digit(c) || c == '-' || c == 0xB7 ||
		   (c >= 0x300 && c <= 0x36F) || c == 0x203F || c == 0x2040;
}

int
chars_decode_uchar(const char *p, const char *end, pg_wchar *c)
{
	pg_wchar value = 0;
	int length;

	if (end - p < 2 || (p[1] != 'u' && p[1] != 'U'))
		return 0;
	length = p[1] == 'u' ? 6 : 10;
	if (end - p < length)
		return 0;
	for (int i = 2; i < length; i++)
	{
		int digit = chars_hex_value((unsigned char) p[i]);

		if (digit < 0)
			return 0;
		value = value << 4 | digit;
	}
	if (!is_scalar_value(value))
		return 0;
	*c = value;
	return length;
}

int
chars_decode_escape(const char *p, const char *end, pg_wchar *c)
{
	static const char letters[] = "tbnrf\"'\\";
	static const char meanings[] = "\t\b\n\r\f\"'\\";
	const char *letter = end - p >= 2 ? memchr(letters, p[1], sizeof(letters) - 1) : NULL;

	if (letter == NULL)
		return chars_decode_uchar(p, end, c);
	*c = (unsigned char) meanings[letter - letters];
	return 2;
}

/* The length of the PLX or colon at "p", or 0: what a local name may hold and no other name. */
static int
match_local_extra(const char *p, const char *end)
{
	if (*p == ':')
		return 1;
	if (*p == '%' && end - p >= 3 && chars_hex_value((unsigned char) p[1]) >= 0 &&
		chars_hex_value((unsigned char) p[2]) >= 0)
		return 3;
	if (*p == '\\' && end - p >= 2 && p[1] != '\0' && strchr("_~.-!$&'()*+,;=/?#@%", p[1]))
		return 2;
	return 0;
}

/* Where a name ends, given that "p" follows its first character. */
static inline const char *
name_end(const char *p, const char *end, bool is_local)
{
	const char *accepted = p;

	while (p < end)
	{
		pg_wchar c = (unsigned char) *p;
		int length = 1;

		if (c == '.')
		{
			p++;
			continue;
		}
		if (!chars_is_letter(c) && !chars_is_digit(c))
		{
			length = chars_decode(p, end, &c);
			if (length > 0 && !chars_is_pn(c))
				length = is_local ? match_local_extra(p, end) : 0;
			if (length == 0)
				break;
		}
		p += length;
		accepted = p;
	}
	return accepted;
}

int
chars_match_prefix(const char *p, const char *end)
{
	pg_wchar c;
	int length = chars_decode(p, end, &c);

	if (length == 0 || !chars_is_pn_base(c))
		return 0;
	return (int) (name_end(p + length, end, false) - p);
}

int
chars_match_local(const char *p, const char *end)
{
	pg_wchar c;
	int length = chars_decode(p, end, &c);

	if (length > 0 && !chars_is_pn_u(c) && !chars_is_digit(c))
		length = match_local_extra(p, end);
	return length == 0 ? 0 : (int) (name_end(p + length, end, true) - p);
}

int
chars_match_blank_label(const char *p, const char *end)
{
	pg_wchar c;
	int length = chars_decode(p, end, &c);

	if (length == 0 || !(chars_is_pn_u(c) || chars_is_digit(c)))
		return 0;
	return (int) (name_end(p + length, end, false) - p);
}

static inline bool
is_alphanumeric(char c)
{
	return chars_is_letter((unsigned char) c) || chars_is_digit((unsigned char) c);
}

int
chars_match_language(const char *p, const char *end)
{
	const char *q = p;

	while (q < end && chars_is_letter((unsigned char) *q))
		q++;
	while (q > p && end - q >= 2 && *q == '-' && is_alphanumeric(q[1]))
	{
		q++;
		while (q < end && is_alphanumeric(*q))
			q++;
	}
	return (int) (q - p);
}

static const char *
skip_digits(const char *p, const char *end)
{
	while (p < end && chars_is_digit((unsigned char) *p))
		p++;
	return p;
}

static const char *
skip_sign(const char *p, const char *end)
{
	return p < end && (*p == '+' || *p == '-') ? p + 1 : p;
}

int
chars_match_number(const char *p, const char *end, Datatype *datatype)
{
	const char *whole = skip_sign(p, end);
	const char *point = skip_digits(whole, end);
	const char *mantissa_end = point < end && *point == '.' ? skip_digits(point + 1, end) : point;
	bool has_fraction = mantissa_end > point + 1;

	if (point == whole && !has_fraction)
		return 0;
	if (mantissa_end < end && (*mantissa_end | 0x20) == 'e')
	{
		const char *exponent = skip_sign(mantissa_end + 1, end);
		const char *exponent_end = skip_digits(exponent, end);

		*datatype = DT_DOUBLE;
		if (exponent_end > exponent)
			return (int) (exponent_end - p);
	}
	*datatype = has_fraction ? DT_DECIMAL : DT_INTEGER;
	return (int) ((has_fraction ? mantissa_end : point) - p);
}

void
chars_append_local(StringInfo out, Str local)
{
	const char *p = local.data;
	const char *end = p + local.len;
	const char *backslash;

	/* A backslash cannot itself be escaped in a local name. */
	while ((backslash = memchr(p, '\\', end - p)) != NULL)
	{
		appendBinaryStringInfo(out, p, (int) (backslash - p));
		p = backslash + 1;
	}
	appendBinaryStringInfo(out, p, (int) (end - p));
}
