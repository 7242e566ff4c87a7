/*
 * tally.c
 *	  Adds differences to stored counts.
 */
#include "postgres.h"

#include "common/hashfn.h"

#include "store/tally.h"

/* So that memory is bounded even if every quad has a graph of its own. */
#define MAX_PENDING 50000

typedef struct Difference
{
	TermId id;
	int64 column[QUAD_WIDTH];
	char status;
} Difference;

#define SH_PREFIX tally
#define SH_ELEMENT_TYPE Difference
#define SH_KEY_TYPE TermId
#define SH_KEY id
#define SH_HASH_KEY(table, key) murmurhash32((uint32) (key))
#define SH_EQUAL(table, a, b) ((a) == (b))
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

void
tally_begin(Tally *tally, StoreEdit *edit, TreeId tree)
{
	*tally = (Tally){.edit = edit, .tree = tree, .context = CurrentMemoryContext};
}

void
tally_add(Tally *tally, TermId id, int column, int64 difference)
{
	if (tally->latest == NULL || tally->latest->id != id)
	{
		bool found;

		if (tally->differences != NULL && tally->differences->members >= MAX_PENDING)
			tally_apply(tally);
		if (tally->differences == NULL)
			tally->differences = tally_create(tally->context, 4, NULL);
		tally->latest = tally_insert(tally->differences, id, &found);
		if (!found)
			memset(tally->latest->column, 0, sizeof(tally->latest->column));
	}
	tally->latest->column[column] += difference;
}

static void
add_changes(Tally *tally, Store *store, const Difference *difference, ChangeArray *changes)
{
	Key old = {{difference->id}};
	bool existed = cursor_find(store, tally->tree, &difference->id, 1, &old);
	Key new = old;

	for (int i = TALLY_QUADS; i < QUAD_WIDTH; i++)
		new.column[i] = Max((int64) old.column[i] + difference->column[i], 0);
	if (existed && key_compare(&old, &new) == 0)
		return;
	if (existed)
		changes_add(changes, old, true);
	else if (tally->tree == TREE_GRAPHS)
		tally->edit->contents_changed = true;
	if (tally->tree == TREE_GRAPHS || new.column[TALLY_QUADS] > 0)
		changes_add(changes, new, false);
}

void
tally_apply(Tally *tally)
{
	ChangeArray changes = {0};
	Store *store;
	tally_iterator iterator;
	const Difference *difference;

	if (tally->differences == NULL)
		return;
	store = edit_open_store(tally->edit);
	tally_start_iterate(tally->differences, &iterator);
	while ((difference = tally_iterate(tally->differences, &iterator)) != NULL)
		add_changes(tally, store, difference, &changes);
	store_close(store);
	tally_destroy(tally->differences);
	tally->differences = NULL;
	tally->latest = NULL;
	tree_apply_array(tally->edit, tally->tree, &changes);
}
