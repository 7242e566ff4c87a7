/*
 * blank.c
 *	  Gives the blank nodes of a document labels that no other document has.
 *
 * A label is the scope's random prefix and then the document's label, or a digest of one that is
 * long or odd.  So no table is needed, and labels do not grow without end in dumps of dumps.
 */
#include "postgres.h"

#include "common/cryptohash.h"
#include "common/sha2.h"
#include "utils/builtins.h"

#include "store/state.h"
#include "store/write.h"

#define PREFIX_LENGTH 14
#define DIGEST_BYTES 16

void
blank_scope_init(BlankScope *scope)
{
	uint64 token = state_new_token();

	scope->prefix[0] = 'b';
	for (int i = 1; i < PREFIX_LENGTH; i++, token /= 36)
		scope->prefix[i] = "0123456789abcdefghijklmnopqrstuvwxyz"[token % 36];
}

/* Writes letters and digits as they are, and other bytes as "_" and hex.  -1 if that is long. */
static int
escape_label(Str label, char *out, int room)
{
	int length = 0;

	for (int i = 0; i < label.len; i++)
	{
		char c = label.data[i];

		if (length + 3 > room)
			return -1;
		if ((c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'))
			out[length++] = c;
		else
		{
			out[length++] = '_';
			length += (int) hex_encode(&c, 1, out + length);
		}
	}
	return length;
}

static int
digest_label(Str label, char *out)
{
	pg_cryptohash_ctx *hash = pg_cryptohash_create(PG_SHA256);
	uint8 digest[PG_SHA256_DIGEST_LENGTH];

	if (pg_cryptohash_init(hash) < 0 ||
		pg_cryptohash_update(hash, (const uint8 *) label.data, label.len) < 0 ||
		pg_cryptohash_final(hash, digest, sizeof(digest)) < 0)
		elog(ERROR, "could not hash a blank node label: %s", pg_cryptohash_error(hash));
	pg_cryptohash_free(hash);
	out[0] = '-';
	return 1 + (int) hex_encode((const char *) digest, DIGEST_BYTES, out + 1);
}

Term
blank_scope_node(const BlankScope *scope, Str label, char buffer[BLANK_LABEL_SIZE])
{
	int length = escape_label(label, buffer + PREFIX_LENGTH, BLANK_LABEL_SIZE - PREFIX_LENGTH);

	if (length < 0)
		length = digest_label(label, buffer + PREFIX_LENGTH);
	memcpy(buffer, scope->prefix, PREFIX_LENGTH);
	return term_blank(str_make(buffer, PREFIX_LENGTH + length));
}

void
store_insert_scoped(StoreWriter *writer, const BlankScope *scope, const Term quad[QUAD_WIDTH])
{
	char labels[QUAD_WIDTH][BLANK_LABEL_SIZE];
	Term scoped[QUAD_WIDTH];

	for (int i = 0; i < QUAD_WIDTH; i++)
		scoped[i] = blank_scope_term(scope, &quad[i], labels[i]);
	store_insert(writer, scoped);
}
