/*
 * xml_text.c
 *	  XML's names and escapes, and the vocabulary that RDF/XML reserves.
 */
#include "postgres.h"

#include "formats/scan.h"
#include "formats/xml_text.h"
#include "term/chars.h"

/* NULL if the character stands for itself. */
static const char *
reference_for(pg_wchar c, XmlPlace place)
{
	switch (c)
	{
		case '&':
			return "&amp;";
		case '<':
			return "&lt;";
		case '\r':
			return "&#xD;";
		case '>':
			return place == XML_CANONICAL_ATTRIBUTE ? NULL : "&gt;";
		case '"':
			return place == XML_CANONICAL_CONTENT ? NULL : "&quot;";
		case '\n':
			return place == XML_CANONICAL_CONTENT ? NULL : "&#xA;";
		case '\t':
			return place == XML_CANONICAL_CONTENT ? NULL : "&#x9;";
		default:
			if (c < ' ' || c == 0xFFFE || c == 0xFFFF)
				ereport(ERROR, (errcode(ERRCODE_UNTRANSLATABLE_CHARACTER),
								errmsg("the character U+%04X cannot be written in XML 1.0", c),
								errhint("Use a format that is not XML, such as json or turtle.")));
			return NULL;
	}
}

void
xml_append_escaped(StringInfo out, Str text, XmlPlace place)
{
	const char *p = text.data;
	const char *end = p + text.len;

	while ((p += scan_copy_plain(out, p, end, "&<>\"")) < end)
	{
		pg_wchar c = 0xFFFF;
		int length = chars_decode(p, end, &c);
		const char *reference = reference_for(c, place);

		if (reference != NULL)
			appendStringInfoString(out, reference);
		else
			appendBinaryStringInfo(out, p, length);
		p += length;
	}
}

bool
xml_is_space(Str text)
{
	for (int i = 0; i < text.len; i++)
	{
		/* XML has no other characters below the space. */
		if ((unsigned char) text.data[i] > ' ')
			return false;
	}
	return true;
}

int
xml_name_suffix_length(Str text)
{
	const char *end = text.data + text.len;
	int longest = 0;

	for (const char *p = end; p > text.data;)
	{
		pg_wchar c = 0;

		while (--p > text.data && (*p & 0xC0) == 0x80)
			;
		chars_decode(p, end, &c);
		if (chars_is_pn_u(c))
			longest = (int) (end - p);
		else if (!chars_is_pn(c) && c != '.')
			break;
	}
	return longest;
}

bool
xml_is_rdf_syntax_name(Str name)
{
	static const char *const names[] = {"RDF",		 "Description", "ID",		 "about",
										"parseType", "resource",	"nodeID",	 "datatype",
										"li",		 "bagID",		"aboutEach", "aboutEachPrefix"};

	for (int i = 0; i < (int) lengthof(names); i++)
	{
		if (str_equal(name, str_from_cstring(names[i])))
			return true;
	}
	return false;
}
