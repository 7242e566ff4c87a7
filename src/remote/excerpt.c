/*
 * excerpt.c
 *	  The two ends of a response, kept for quoting in an error.
 */
#include "postgres.h"

#include "common/base64.h"

#include "remote/excerpt.h"
#include "term/chars.h"

/* A secret may be cut off or partly escaped, so any run of this many of its bytes is hidden. */
#define SECRET_RUN 6

void
excerpt_add(Excerpt *excerpt, Str bytes)
{
	int fresh = Min(bytes.len, EXCERPT_BYTES);

	if (excerpt->total < EXCERPT_BYTES)
		memcpy(excerpt->start + excerpt->total, bytes.data,
			   Min(bytes.len, EXCERPT_BYTES - excerpt->total));
	memmove(excerpt->end, excerpt->end + fresh, EXCERPT_BYTES - fresh);
	memcpy(excerpt->end + EXCERPT_BYTES - fresh, bytes.data + bytes.len - fresh, fresh);
	excerpt->total += bytes.len;
}

Str
excerpt_start(const Excerpt *excerpt)
{
	return str_make(excerpt->start, (int) Min(excerpt->total, EXCERPT_BYTES));
}

Str
excerpt_end(const Excerpt *excerpt)
{
	int len = (int) Min(excerpt->total, EXCERPT_BYTES);

	return str_make(excerpt->end + EXCERPT_BYTES - len, len);
}

static void
hide_secret(Str original, char *copy, const char *secret)
{
	int len = secret != NULL ? (int) strlen(secret) : 0;
	int run = Min(len, SECRET_RUN);

	for (int from = 0; run > 0 && from + run <= len; from++)
	{
		for (int at = 0; at + run <= original.len; at++)
		{
			if (memcmp(original.data + at, secret + from, run) == 0)
				memset(copy + at, '*', run);
		}
	}
}

/* The password itself, and as Basic authentication sends it. */
static void
hide_password(Str original, char *copy, const char *user, const char *password)
{
	Str pair;
	int size;
	char *encoded;

	if (password == NULL)
		return;
	pair = str_from_cstring(psprintf("%s:%s", user != NULL ? user : "", password));
	size = pg_b64_enc_len(pair.len);
	encoded = palloc0(size + 1);
	if (pg_b64_encode((const void *) pair.data, pair.len, encoded, size) >= 0)
		hide_secret(original, copy, encoded);
	hide_secret(original, copy, password);
}

char *
excerpt_clean(Str bytes, const HttpCredentials *credentials)
{
	Str original = str_make(bytes.data, Min(bytes.len, EXCERPT_BYTES));
	char *copy = memcpy(palloc(original.len + 1), original.data, original.len);
	const char *end = copy + original.len;
	StringInfoData clean;
	bool after_space = false;

	hide_password(original, copy, credentials->user, credentials->password);
	hide_password(original, copy, credentials->proxy_user, credentials->proxy_password);
	hide_secret(original, copy, credentials->token);

	initStringInfo(&clean);
	for (const char *p = copy; p < end;)
	{
		pg_wchar c = '?';
		int len = chars_decode(p, end, &c);

		if (len > 0 && (c <= ' ' || (c >= 0x7f && c <= 0x9f)))
			after_space = true;
		else
		{
			if (after_space && clean.len > 0)
				appendStringInfoChar(&clean, ' ');
			chars_append(&clean, len > 0 ? c : '?');
			after_space = false;
		}
		p += Max(len, 1);
	}
	return clean.data;
}

char *
excerpt_describe(const Excerpt *excerpt, const HttpCredentials *credentials)
{
	const char *start = excerpt_clean(excerpt_start(excerpt), credentials);
	int rest = (int) Min(excerpt->total - EXCERPT_BYTES, EXCERPT_BYTES);

	if (excerpt->total == 0)
		return pstrdup("No response body was received.");
	if (rest <= 0)
		return psprintf("The response was: %s", start);
	return psprintf(
		"The response began: %s\nThe last that was read of it: %s", start,
		excerpt_clean(str_make(excerpt->end + EXCERPT_BYTES - rest, rest), credentials));
}
