/*
 * url.c
 *	  http and https URLs, parsed as libcurl will parse them.
 *
 * What is checked and what is fetched must be the same, so requests go to url_text() and never to
 * the text that a user gave.
 */
#include "postgres.h"

#include <curl/curl.h>

#include "remote/http/request.h"
#include "remote/url.h"
#include "term/chars.h"

static int
scheme_length(const char *text)
{
	if (pg_strncasecmp(text, "http://", 7) == 0)
		return 7;
	return pg_strncasecmp(text, "https://", 8) == 0 ? 8 : 0;
}

static void
append_escaped(StringInfo out, char byte)
{
	static const char digits[] = "0123456789ABCDEF";

	appendStringInfoCharMacro(out, '%');
	appendStringInfoCharMacro(out, digits[(unsigned char) byte >> 4]);
	appendStringInfoCharMacro(out, digits[byte & 0xf]);
}

/* The host is left for libcurl, which knows IDNA. */
static char *
iri_to_uri(const char *text, const char *path)
{
	StringInfoData uri;

	initStringInfo(&uri);
	appendBinaryStringInfo(&uri, text, (int) (path - text));
	for (; *path != '\0'; path++)
	{
		if (IS_HIGHBIT_SET(*path) || *path == ' ')
			append_escaped(&uri, *path);
		else
			appendStringInfoChar(&uri, *path);
	}
	return uri.data;
}

static char *
get_part(CURLU *parsed, CURLUPart part)
{
	char *value = NULL;
	char *copy;

	if (curl_url_get(parsed, part, &value, CURLU_NO_DEFAULT_PORT) != CURLUE_OK)
		return NULL;
	copy = value[0] != '\0' ? pstrdup(value) : NULL;
	curl_free(value);
	return copy;
}

static bool
read_parts(CURLU *parsed, Url *url)
{
	char *host = get_part(parsed, CURLUPART_HOST);
	char *port = get_part(parsed, CURLUPART_PORT);

	if (host == NULL)
		return false;
	for (char *c = host; *c != '\0'; c++)
		*c = (char) pg_ascii_tolower((unsigned char) *c);
	url->host = host;
	url->origin = psprintf("%s://%s%s%s", url->is_https ? "https" : "http", host,
						   port != NULL ? ":" : "", port != NULL ? port : "");
	url->path = get_part(parsed, CURLUPART_PATH);
	url->query = get_part(parsed, CURLUPART_QUERY);
	return url->path != NULL;
}

const char *
url_parse(const char *text, Url *url)
{
	const char *authority = text + scheme_length(text);
	size_t authority_len = strcspn(authority, "/?#");
	char *uri;
	CURLU *parsed;
	bool is_valid;

	if (authority == text)
		return "it does not start with http:// or https://";
	if (http_has_control_characters(text))
		return "it holds a control character";
	if (memchr(authority, '@', authority_len) != NULL)
		return "it holds a user name or password, which belong in a user mapping";
	if (authority_len == 0)
		return "it has no host";

	url->is_https = authority - text == strlen("https://");
	uri = iri_to_uri(text, authority + authority_len);
	parsed = curl_url();
	is_valid = parsed != NULL && curl_url_set(parsed, CURLUPART_URL, uri, 0) == CURLUE_OK &&
			   read_parts(parsed, url);
	curl_url_cleanup(parsed);
	return is_valid ? NULL : "its host or port is malformed";
}

char *
url_without_query(const Url *url)
{
	return psprintf("%s%s", url->origin, url->path);
}

char *
url_text(const Url *url)
{
	return url->query == NULL ? url_without_query(url) :
								psprintf("%s%s?%s", url->origin, url->path, url->query);
}

void
url_remove_parameter(Url *url, const char *name)
{
	size_t name_len = strlen(name);
	StringInfoData kept;

	if (url->query == NULL)
		return;
	initStringInfo(&kept);
	for (const char *p = url->query; *p != '\0';)
	{
		size_t len = strcspn(p, "&");

		if (strncmp(p, name, name_len) != 0 || p[name_len] != '=')
			appendStringInfo(&kept, "%s%.*s", kept.len > 0 ? "&" : "", (int) len, p);
		p += len + (p[len] == '&');
	}
	url->query = kept.len > 0 ? kept.data : NULL;
}

void
url_append_parameter(StringInfo out, const char *name, const char *value)
{
	appendStringInfo(out, "%s=", name);
	for (; *value != '\0'; value++)
	{
		pg_wchar c = (unsigned char) *value;

		if (chars_is_letter(c) || chars_is_digit(c) || c == '-' || c == '.' || c == '_')
			appendStringInfoCharMacro(out, *value);
		else
			append_escaped(out, *value);
	}
}

List *
url_split_list(const char *list)
{
	static const char separators[] = ", \t\r\n\"";
	List *entries = NIL;

	for (list += strspn(list, separators); *list != '\0'; list += strspn(list, separators))
	{
		size_t len = strcspn(list, separators);

		entries = lappend(entries, pnstrdup(list, len));
		list += len;
	}
	return entries;
}

/* Undoes any number of layers of percent-encoding, in one pass. */
static char *
decode_fully(const char *text)
{
	char *decoded = palloc(strlen(text) + 1);
	char *end = decoded;

	for (; *text != '\0'; text++)
	{
		*end++ = *text;
		while (end - decoded >= 3 && end[-3] == '%')
		{
			int high = chars_hex_value((unsigned char) end[-2]);
			int low = chars_hex_value((unsigned char) end[-1]);

			if (high < 0 || low < 0 || high + low == 0)
				break;
			end -= 2;
			end[-1] = (char) (high * 16 + low);
		}
	}
	*end = '\0';
	return decoded;
}

/* Some server reads each of "%2e%2e", "..%2f", "..\" and "..;" as a step up. */
static bool
may_climb(const char *path)
{
	const char *decoded = decode_fully(path);

	for (const char *dots = strstr(decoded, ".."); dots != NULL; dots = strstr(dots + 1, ".."))
	{
		if ((dots[-1] == '/' || dots[-1] == '\\') && strchr("/\\;?#%", dots[2]) != NULL)
			return true;
	}
	return false;
}

static bool
is_bare_scheme(const char *prefix)
{
	return scheme_length(prefix) > 0 && prefix[scheme_length(prefix)] == '\0';
}

bool
url_has_prefix(const Url *url, const char *prefix)
{
	const char *authority = prefix + scheme_length(prefix);
	Url allowed;
	size_t len;

	if (is_bare_scheme(prefix))
		return url->is_https == (authority - prefix == strlen("https://"));
	if (url_parse(prefix, &allowed) != NULL)
		return false;
	if (strchr(authority, '/') == NULL && authority[strlen(authority) - 1] == ':')
		return url->is_https == allowed.is_https && strcmp(url->host, allowed.host) == 0;
	if (strcmp(url->origin, allowed.origin) != 0)
		return false;
	if (allowed.query != NULL)
		return strcmp(url->path, allowed.path) == 0 && url->query != NULL &&
			   strncmp(url->query, allowed.query, strlen(allowed.query)) == 0;

	len = strlen(allowed.path);
	return strncmp(url->path, allowed.path, len) == 0 &&
		   (allowed.path[len - 1] == '/' || url->path[len] == '/' || url->path[len] == '\0') &&
		   (len == 1 || !may_climb(url->path));
}

const char *
url_prefix_problem(const char *prefix)
{
	Url url;

	return is_bare_scheme(prefix) ? NULL : url_parse(prefix, &url);
}

const char *
url_proxy_problem(const char *proxy)
{
	const char *separator = strstr(proxy, "://");
	Url url;

	if (proxy[0] == '\0')
		return NULL;
	if (separator == NULL)
		proxy = psprintf("http://%s", proxy);
	else if (pg_strncasecmp(proxy, "socks5://", 9) == 0 ||
			 pg_strncasecmp(proxy, "socks5h://", 10) == 0)
		proxy = psprintf("http%s", separator);

	/* To libcurl, a path would name a Unix socket. */
	if (url_parse(proxy, &url) == NULL && strcmp(url.path, "/") != 0)
		return "it has a path";
	return url_parse(proxy, &url);
}
