/*
 * sniff.c
 *	  Tells from a document's first bytes what it holds.
 *
 * "<a>" opens both an XML document and a Turtle one, but an IRI never holds a space, and the root
 * of RDF/XML must declare a namespace.
 */
#include "postgres.h"

#include "formats/sniff.h"

static const char *
skip_space(const char *p)
{
	return p + strspn(p, " \t\r\n");
}

static bool
starts_with(const char *p, const char *prefix)
{
	return pg_strncasecmp(p, prefix, strlen(prefix)) == 0;
}

/* Whether "p" is at a tag of that name which has attributes. */
static bool
is_tag(const char *p, const char *opening)
{
	return starts_with(p, opening) && skip_space(p + strlen(opening)) > p + strlen(opening);
}

/* "p" follows the "<" or "</". */
static bool
is_bare_html_tag(const char *p)
{
	static const char *const names[] = {"html>", "head>", "body>", "title>", "h1>"};

	for (int i = 0; i < (int) lengthof(names); i++)
	{
		if (starts_with(p, names[i]))
			return true;
	}
	return false;
}

static bool
is_html(const char *p)
{
	if (starts_with(p, "<!doctype html") || is_tag(p, "<html") || is_tag(p, "<meta"))
		return true;
	if (*p != '<' || !is_bare_html_tag(p + 1))
		return false;

	/* The tag may be a relative IRI, but then none is closed, and a dot ends the statement. */
	for (const char *closing = p; (closing = strstr(closing, "</")) != NULL; closing++)
	{
		if (is_bare_html_tag(closing + 2))
			return true;
	}
	return strchr(p, '.') == NULL;
}

/* Where the comment, declaration or processing instruction at "p" ends; NULL if there is none. */
static const char *
skip_xml_preamble(const char *p)
{
	const char *closing;

	if (starts_with(p, "<!--"))
		closing = "-->";
	else if (starts_with(p, "<?") && p[strcspn(p, "> \t\r\n")] != '>')
		closing = "?>";
	else if (starts_with(p, "<!DOCTYPE"))
		closing = p[strcspn(p, "[>")] == '[' ? "]>" : ">";
	else
		return NULL;
	p = strstr(p, closing);
	return p ? skip_space(p + strlen(closing)) : "";
}

static Content
sniff_markup(const char *p)
{
	const char *start = p;
	const char *after;
	const char *tag;

	while (!is_html(p) && (after = skip_xml_preamble(p)) != NULL)
		p = after;
	if (is_html(p))
		return CONTENT_HTML;

	tag = pnstrdup(p, strcspn(p, ">"));
	if (is_tag(p, "<sparql") && strstr(tag, "sparql-results#"))
		return CONTENT_XML_RESULTS;
	if (is_tag(p, "<trix"))
		return CONTENT_TRIX;
	if (is_tag(p, "<Ontology") && strstr(tag, "ontologyIRI"))
		return CONTENT_OWL_XML;
	if (p > start || (strpbrk(tag, " \t\r\n") && strstr(tag, "xmlns")))
		return CONTENT_XML;
	return CONTENT_TEXT;
}

Content
sniff_content(Str head)
{
	const char *p = skip_space(pnstrdup(head.data, head.len));

	if (*p == '<')
		return sniff_markup(p);
	if ((*p == '{' && *skip_space(p + 1) == '"') || (*p == '[' && *skip_space(p + 1) == '{'))
		return CONTENT_JSON;
	return CONTENT_TEXT;
}

const char *
sniff_title(Content content)
{
	static const char *const titles[] = {
		[CONTENT_TEXT] = "text",
		[CONTENT_XML] = "XML",
		[CONTENT_HTML] = "HTML",
		[CONTENT_JSON] = "JSON-LD or other JSON",
		[CONTENT_XML_RESULTS] = "a SPARQL result in XML",
		[CONTENT_TRIX] = "TriX",
		[CONTENT_OWL_XML] = "OWL/XML",
	};

	return titles[content];
}
