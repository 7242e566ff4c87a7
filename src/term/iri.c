/*
 * iri.c
 *	  Checks and resolves IRI references; checks language tags and blank node labels.
 */
#include "postgres.h"

#include "term/chars.h"
#include "term/iri.h"

/* Each part includes its delimiter, so an absent part is empty and an empty one is not. */
typedef struct IriParts
{
	Str scheme;
	Str authority;
	Str path;
	Str query;
	Str fragment;
} IriParts;

/* With the colon; zero if there is none. */
static int
scheme_length(Str iri)
{
	if (iri.len == 0 || !chars_is_letter(iri.data[0]))
		return 0;
	for (int i = 1; i < iri.len; i++)
	{
		char c = iri.data[i];

		if (c == ':')
			return i + 1;
		if (!chars_is_letter(c) && !chars_is_digit(c) && c != '+' && c != '-' && c != '.')
			break;
	}
	return 0;
}

bool
iri_is_absolute(Str iri)
{
	return scheme_length(iri) > 0;
}

bool
iri_has_valid_characters(Str iri)
{
	uint8 invalid = 0;

	/* Without branches, so that the compiler can vectorize it. */
	for (int i = 0; i < iri.len; i++)
	{
		uint8 c = iri.data[i];

		invalid |= (c <= ' ') | (c == '"') | ((c | 2) == '>') | ((c | 2) == '^') | (c == '`') |
				   ((uint8) (c - '{') <= '}' - '{');
	}
	return invalid == 0;
}

bool
iri_is_valid(Str iri)
{
	return iri_is_absolute(iri) && iri_has_valid_characters(iri);
}

void
iri_check(Str iri)
{
	if (iri_is_valid(iri))
		return;
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("invalid IRI \"%s\"", str_abbreviate(iri)),
			iri_has_valid_characters(iri) ?
				errdetail("An IRI begins with a scheme, such as \"http:\".") :
				errdetail("An IRI cannot hold spaces, control characters or any of <>\"{}|^`\\."),
			str_starts_with(iri, STR("<")) ? errhint("Leave out the angle brackets.") : 0);
}

/* Takes from "rest" its first "skip" bytes, and then all before any of "stops". */
static Str
take_until(Str *rest, int skip, const char *stops)
{
	Str part = str_make(rest->data, skip);

	while (part.len < rest->len && memchr(stops, rest->data[part.len], strlen(stops)) == NULL)
		part.len++;
	*rest = str_skip(*rest, part.len);
	return part;
}

static IriParts
split_iri(Str iri)
{
	IriParts parts = {.scheme = str_make(iri.data, scheme_length(iri)), .authority = STR("")};
	Str rest = str_skip(iri, parts.scheme.len);

	if (str_starts_with(rest, STR("//")))
		parts.authority = take_until(&rest, 2, "/?#");
	parts.path = take_until(&rest, 0, "?#");
	parts.query = take_until(&rest, 0, "#");
	parts.fragment = rest;
	return parts;
}

static void
append_str(StringInfo out, Str text)
{
	if (text.len > 0)
		appendBinaryStringInfo(out, text.data, text.len);
}

/* RFC 3986, section 5.2.4. */
static void
append_without_dot_segments(StringInfo out, Str path)
{
	int root = out->len;

	while (path.len > 0)
	{
		Str segment = take_until(&path, 1, "/");

		if (str_equal(segment, STR(".")) || str_equal(segment, STR("..")))
		{
			path = str_skip(path, Min(path.len, 1));
			continue;
		}
		if (str_equal(segment, STR("/..")))
		{
			while (out->len > root && out->data[--out->len] != '/')
				;
			out->data[out->len] = '\0';
		}
		else if (!str_equal(segment, STR("/.")))
		{
			append_str(out, segment);
			continue;
		}
		if (path.len == 0)
			appendStringInfoChar(out, '/');
	}
}

/* RFC 3986, section 5.2.3. */
static Str
merge_paths(const IriParts *base, Str path)
{
	Str directory = base->path;
	char *merged;

	while (directory.len > 0 && directory.data[directory.len - 1] != '/')
		directory.len--;
	if (base->authority.len > 0 && base->path.len == 0)
		directory = STR("/");
	merged = palloc((Size) directory.len + path.len);
	memcpy(merged, directory.data, directory.len);
	memcpy(merged + directory.len, path.data, path.len);
	return str_make(merged, directory.len + path.len);
}

Str
iri_resolve(Str base_iri, Str reference)
{
	IriParts base;
	IriParts target;
	StringInfoData out;

	if (base_iri.len == 0 || iri_is_absolute(reference))
		return reference;
	base = split_iri(base_iri);
	target = split_iri(reference);

	/* The result is never longer than this, and callers keep many of them. */
	out.maxlen = base_iri.len + reference.len + 3;
	out.data = palloc(out.maxlen);
	resetStringInfo(&out);

	append_str(&out, base.scheme);
	append_str(&out, target.authority.len > 0 ? target.authority : base.authority);
	if (target.authority.len > 0 || str_starts_with(target.path, STR("/")))
		append_without_dot_segments(&out, target.path);
	else if (target.path.len > 0)
	{
		Str merged = merge_paths(&base, target.path);

		append_without_dot_segments(&out, merged);
		pfree(unconstify(char *, merged.data));
	}
	else
	{
		append_str(&out, base.path);
		if (target.query.len == 0)
			target.query = base.query;
	}
	append_str(&out, target.query);
	append_str(&out, target.fragment);
	return str_make(out.data, out.len);
}

bool
language_tag_is_valid(Str tag)
{
	return tag.len > 0 && chars_match_language(tag.data, tag.data + tag.len) == tag.len;
}

bool
blank_label_is_valid(Str label)
{
	return label.len > 0 &&
		   chars_match_blank_label(label.data, label.data + label.len) == label.len;
}
