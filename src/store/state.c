/*
 * state.c
 *	  Reads and writes the state row.
 *
 * There is none until the first write, so that a dump can be restored into a new extension.
 */
#include "postgres.h"

#include "common/pg_prng.h"

#include "store/state.h"

#define STATE_FIELDS (sizeof(StoreState) / sizeof(uint64))

bool
state_read(const Rows *rows, StoreState *state, Row *row)
{
	uint64 *fields = (uint64 *) state;
	const char *at;

	memset(state, 0, sizeof(StoreState));
	if (!row_find(rows, TREE_STATE, &KEY_MIN, &KEY_MIN, NULL, NULL, row))
	{
		Row other;

		if (row_find_from(rows, TREE_LABEL, &KEY_MIN, &other))
			report_damage("The state row is missing.");
		return false;
	}
	at = row->data;
	for (size_t i = 0; i < STATE_FIELDS; i++)
		at = load_varint(at, row->data + row->size, &fields[i]);
	if (at == NULL || state->version == 0)
		report_damage("The state row is invalid.");
	pfree(row->data);
	row->data = NULL;
	return true;
}

void
state_write(const Rows *rows, const StoreState *state, const Row *old)
{
	const uint64 *fields = (const uint64 *) state;
	char data[STATE_FIELDS * VARINT_MAX_SIZE];
	Row row = {.tree = TREE_LABEL, .high = KEY_MAX, .data = data};
	char *at = data;

	/* The label's key never changes, so restoring one store on top of another must fail. */
	if (old == NULL)
		row_write(rows, &row, NULL, 0);

	for (size_t i = 0; i < STATE_FIELDS; i++)
		at = save_varint(at, fields[i]);
	row.tree = TREE_STATE;
	row.size = (int) (at - data);
	row_write(rows, &row, old, state->generation);
}

uint64
state_new_token(void)
{
	return pg_prng_uint64(&pg_global_prng_state) | 1;
}
