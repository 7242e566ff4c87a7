/*
 * request.c
 *	  Requests in flat form, and header lines.
 */
#include "postgres.h"

#include "lib/stringinfo.h"

#include "remote/http/request.h"

typedef struct RequestField
{
	size_t offset;
	int size; /* 0 for a string */
} RequestField;

#define NUMBER(field)                                                                              \
	{                                                                                              \
		offsetof(HttpRequest, field), sizeof(((HttpRequest *) NULL)->field)                        \
	}
#define STRING(field)                                                                              \
	{                                                                                              \
		offsetof(HttpRequest, field), 0                                                            \
	}

static const RequestField request_fields[] = {
	NUMBER(method),
	STRING(url),
	STRING(form),
	STRING(accept),
	STRING(etag),
	STRING(last_modified),
	STRING(endpoint),
	NUMBER(is_update),
	NUMBER(options.timeout),
	NUMBER(options.connect_timeout),
	NUMBER(options.max_connections),
	NUMBER(options.cache_ttl),
	NUMBER(options.max_response_size),
	STRING(options.proxy),
	STRING(options.ca_file),
	STRING(options.user_agent),
	NUMBER(credentials.auth),
	STRING(credentials.user),
	STRING(credentials.password),
	STRING(credentials.token),
	STRING(credentials.sslcert),
	STRING(credentials.sslkey),
	STRING(credentials.proxy_user),
	STRING(credentials.proxy_password),
	NUMBER(delay),
};

Str
http_request_pack(const HttpRequest *request)
{
	StringInfoData packed;

	initStringInfo(&packed);
	for (int i = 0; i < lengthof(request_fields); i++)
	{
		const char *field = (const char *) request + request_fields[i].offset;

		if (request_fields[i].size > 0)
			appendBinaryStringInfo(&packed, field, request_fields[i].size);
		else
		{
			const char *string = *(const char *const *) field;

			appendStringInfoChar(&packed, (char) (string != NULL));
			if (string != NULL)
				appendBinaryStringInfo(&packed, string, (int) strlen(string) + 1);
		}
	}
	return str_make(packed.data, packed.len);
}

void
http_request_unpack(const char *packed, HttpRequest *request)
{
	memset(request, 0, sizeof(*request));
	for (int i = 0; i < lengthof(request_fields); i++)
	{
		char *field = (char *) request + request_fields[i].offset;

		if (request_fields[i].size > 0)
		{
			memcpy(field, packed, request_fields[i].size);
			packed += request_fields[i].size;
		}
		else if (*packed++)
		{
			*(const char **) field = packed;
			packed += strlen(packed) + 1;
		}
	}
}

bool
http_next_header(Str *lines, const char *name, Str *value)
{
	int name_len = (int) strlen(name);

	while (lines->len > 0)
	{
		const char *line = lines->data;
		const char *newline = memchr(line, '\n', lines->len);
		const char *end = newline != NULL ? newline + 1 : line + lines->len;

		*lines = str_skip(*lines, (int) (end - line));
		if (end - line > name_len && line[name_len] == ':' &&
			pg_strncasecmp(line, name, name_len) == 0)
		{
			const char *start = line + name_len + 1;

			while (start < end && isspace((unsigned char) *start))
				start++;
			while (start < end && isspace((unsigned char) end[-1]))
				end--;
			*value = str_make(start, (int) (end - start));
			return true;
		}
	}
	return false;
}

char *
http_find_header(Str lines, const char *name)
{
	char *result = NULL;
	Str value;

	while (http_next_header(&lines, name, &value))
		result = result == NULL ? pnstrdup(value.data, value.len) :
								  psprintf("%s, %.*s", result, value.len, value.data);
	return result;
}

bool
http_has_control_characters(const char *text)
{
	for (; *text != '\0'; text++)
	{
		if ((unsigned char) *text < ' ' || *text == 0x7f)
			return true;
	}
	return false;
}
