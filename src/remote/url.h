/*
 * url.h
 *	  http and https URLs, parsed as libcurl will parse them.
 */
#ifndef REMOTE_URL_H
#define REMOTE_URL_H

#include "lib/stringinfo.h"
#include "nodes/pg_list.h"

/* In normal form: the host in lower case, and no default port, dot segment or fragment. */
typedef struct Url
{
	const char *origin; /* scheme://host[:port] */
	const char *host;
	const char *path;
	const char *query; /* without "?"; NULL if there is none */
	bool is_https;
} Url;

/* Returns NULL, or else what is wrong, as a phrase that quotes nothing of the text. */
extern const char *url_parse(const char *text, Url *url);

extern char *url_text(const Url *url);

/* Fit for messages and views, since the query string may hold a key. */
extern char *url_without_query(const Url *url);

/* Takes every "name=..." out of the query string. */
extern void url_remove_parameter(Url *url, const char *name);

/* Appends "name=value", encoded for a query string or a form. */
extern void url_append_parameter(StringInfo out, const char *name, const char *value);

/* The entries of a list that commas or spaces separate. */
extern List *url_split_list(const char *list);

/*
 * A prefix is a URL, whose path matches by whole segments; or "http://host:" for any port; or a
 * bare "http://" or "https://" for any host.
 */
extern bool url_has_prefix(const Url *url, const char *prefix);

/* These return NULL or a phrase, like url_parse(). */
extern const char *url_prefix_problem(const char *prefix);
extern const char *url_proxy_problem(const char *proxy);

#endif
