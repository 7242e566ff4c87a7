/*
 * closures.c
 *	  Keeps the pairs of closures.  What the pairs are is worked out in closure/.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/timestamp.h"

#include "store/closure_table.h"
#include "store/spill.h"
#include "store/tree.h"

/* By ClosureTree. */
struct PairSet
{
	ChangeArray pairs[2];
	Spill *spills[2];
	bool spilled;
};

List *
store_closures(Store *store)
{
	if (store->closures == NIL && store->state.closures > 0)
	{
		MemoryContext caller = MemoryContextSwitchTo(store->context);

		store->closures = closure_table_read(store->rows.snapshot);
		MemoryContextSwitchTo(caller);
	}
	return store->closures;
}

StoredClosure *
store_closure_named(Store *store, const char *name)
{
	ListCell *cell;

	foreach(cell, store_closures(store))
	{
		if (strcmp(((StoredClosure *) lfirst(cell))->name, name) == 0)
			return lfirst(cell);
	}
	return NULL;
}

static StoreCursor *
open_pairs(Store *store, const StoredClosure *closure, bool by_object, int wanted)
{
	static const QuadPosition positions[2][QUAD_WIDTH] = {
		{QUAD_SUBJECT, QUAD_OBJECT, QUAD_PREDICATE, QUAD_GRAPH},
		{QUAD_OBJECT, QUAD_SUBJECT, QUAD_PREDICATE, QUAD_GRAPH}};
	ClosureTree which = by_object ? CLOSURE_BY_OBJECT : CLOSURE_BY_SUBJECT;
	TreeId tree = TREE_OF_CLOSURE(closure->id, which);

	if (closure->pairs > 0 && store_find_row(store, tree, &KEY_MIN, &KEY_MIN) == NULL)
		report_damage("A block of closure \"%s\" is missing.", closure->name);
	return cursor_open(store, tree, positions[which], wanted);
}

StoreCursor *
store_closure_cursor(Store *store, const StoredClosure *closure, bool by_object)
{
	return open_pairs(store, closure, by_object, 1 << QUAD_SUBJECT | 1 << QUAD_OBJECT);
}

StoreCursor *
store_closure_inserted(Store *store, const StoredClosure *closure)
{
	return cursor_open(store, TREE_OF_CLOSURE(closure->id, CLOSURE_INSERTED), NULL, ALL_COLUMNS);
}

void
store_closure_create(Store *store, StoredClosure *closure)
{
	StoreEdit edit;
	ListCell *cell;

	closure->id = 0;
	foreach(cell, store_closures(store))
		closure->id = Max(closure->id, ((StoredClosure *) lfirst(cell))->id + 1);
	closure->status = CLOSURE_STALE;
	ItemPointerSetInvalid(&closure->tid);
	edit_begin(&edit);
	edit.state.closures++;
	closure_table_write(&edit, closure);
	edit_finish(&edit);
}

static void
drop_trees(StoreEdit *edit, const StoredClosure *closure)
{
	for (ClosureTree which = CLOSURE_BY_SUBJECT; which <= CLOSURE_INSERTED; which++)
		tree_drop(edit, TREE_OF_CLOSURE(closure->id, which));
}

void
store_closure_drop(const StoredClosure *closure)
{
	StoreEdit edit;

	edit_begin(&edit);
	edit.state.closures--;
	drop_trees(&edit, closure);
	closure_table_delete(&edit, closure);
	edit_finish(&edit);
}

void
store_closure_refuse(StoredClosure *closure, const char *error)
{
	StoreEdit edit;

	closure->status = CLOSURE_REFUSED;
	closure->pairs = 0;
	closure->error = pstrdup(error);
	edit_begin(&edit);
	drop_trees(&edit, closure);
	closure_table_write(&edit, closure);
	edit_finish(&edit);
}

PairSet *
pair_set_create(void)
{
	PairSet *set = palloc0(sizeof(PairSet));

	for (int i = 0; i < 2; i++)
		set->spills[i] = spill_create();
	return set;
}

static void
spill_pairs(PairSet *set)
{
	for (int i = 0; i < 2; i++)
	{
		spill_add(set->spills[i], changes_sorted(&set->pairs[i]));
		set->pairs[i].count = 0;
	}
	set->spilled = true;
}

void
pair_set_add(PairSet *set, TermId subject, TermId object)
{
	/* Short runs sort within the processor's caches. */
	Size limit = Min((Size) maintenance_work_mem, 32 * 1024) * 1024 / (2 * sizeof(Change));

	if ((Size) set->pairs[0].count >= limit)
		spill_pairs(set);
	changes_add(&set->pairs[CLOSURE_BY_SUBJECT], (Key){{subject, object}}, false);
	changes_add(&set->pairs[CLOSURE_BY_OBJECT], (Key){{object, subject}}, false);
}

void
pair_set_free(PairSet *set)
{
	for (int i = 0; i < 2; i++)
	{
		changes_free(&set->pairs[i]);
		spill_free(set->spills[i]);
	}
	pfree(set);
}

static int64
apply_pairs(StoreEdit *edit, const StoredClosure *closure, PairSet *set, ClosureTree which)
{
	return tree_apply(edit, TREE_OF_CLOSURE(closure->id, which),
					  set->spilled ? spill_read(set->spills[which]) :
									 changes_sorted(&set->pairs[which]),
					  NULL, NULL);
}

void
store_closure_save(StoredClosure *closure, PairSet *set, bool replace)
{
	StoreEdit edit;

	if (set->spilled)
		spill_pairs(set);
	edit_begin(&edit);
	if (replace)
	{
		drop_trees(&edit, closure);
		closure->pairs = 0;
	}
	else
		tree_drop(&edit, TREE_OF_CLOSURE(closure->id, CLOSURE_INSERTED));
	closure->pairs += apply_pairs(&edit, closure, set, CLOSURE_BY_SUBJECT);
	apply_pairs(&edit, closure, set, CLOSURE_BY_OBJECT);
	closure->status = CLOSURE_CURRENT;
	closure->refreshed_at = GetCurrentTimestamp();
	closure->error = NULL;
	closure_table_write(&edit, closure);
	edit_finish(&edit);
}
