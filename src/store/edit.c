/*
 * edit.c
 *	  Begins and finishes edits, and sees that only one is open at a time.
 */
#include "postgres.h"

#include "access/xact.h"
#include "utils/snapmgr.h"

#include "store/edit.h"

static StoreEdit *open_edit;
static SubTransactionId open_edit_subtransaction;

/* A query may have cached the edit's rows under the version before it. */
static void
abandon_edit(void)
{
	open_edit = NULL;
	cache_forget(cache_for_queries());
}

static void
at_transaction_end(XactEvent event, void *arg)
{
	if (open_edit == NULL)
		return;
	if (event == XACT_EVENT_PRE_COMMIT || event == XACT_EVENT_PRE_PREPARE)
		elog(ERROR, "a write to the local RDF store was not finished");
	abandon_edit();
}

static void
at_subtransaction_end(SubXactEvent event, SubTransactionId ending, SubTransactionId parent,
					  void *arg)
{
	if (open_edit != NULL && event == SUBXACT_EVENT_ABORT_SUB && open_edit_subtransaction >= ending)
		abandon_edit();
}

void
edit_finish_open(void)
{
	if (open_edit == NULL)
		return;

	/* Finished in an inner subtransaction, its changes could be rolled back with that. */
	if (open_edit->finish_early == NULL || open_edit_subtransaction != GetCurrentSubTransactionId())
		ereport(ERROR, (errcode(ERRCODE_OBJECT_IN_USE),
						errmsg("cannot write to the local RDF store in the midst of a large write"),
						errhint("Make the two writes in separate statements.")));
	open_edit->finish_early(open_edit->arg);
}

void
edit_begin(StoreEdit *edit)
{
	static bool registered = false;

	if (!registered)
	{
		RegisterXactCallback(at_transaction_end, NULL);
		RegisterSubXactCallback(at_subtransaction_end, NULL);
		registered = true;
	}
	edit_finish_open();

	memset(edit, 0, sizeof(StoreEdit));
	row_open(&edit->rows, SnapshotSelf);
	edit->has_state_row = state_read(&edit->rows, &edit->state, &edit->state_row);
	if (!edit->has_state_row)
		edit->state.hash_seed = state_new_token();
	edit->original = edit->state;
	open_edit = edit;
	open_edit_subtransaction = GetCurrentSubTransactionId();
}

void
edit_finish(StoreEdit *edit)
{
	if (edit->changed)
		edit->state.version = state_new_token();
	if (edit->contents_changed)
		edit->state.contents_version = edit->state.version;
	if (edit->state.version != 0 && memcmp(&edit->state, &edit->original, sizeof(StoreState)) != 0)
	{
		edit->state.generation++;
		state_write(&edit->rows, &edit->state, edit->has_state_row ? &edit->state_row : NULL);
		CommandCounterIncrement();
	}
	open_edit = NULL;
}

static void
count_row(StoreEdit *edit, const Row *row, int sign)
{
	TreeUsage *usage = &edit->state.usage[state_usage_slot(row->tree)];

	usage->rows += sign;
	usage->bytes += (int64) sign * row->size;
	edit->changed = true;
}

void
edit_write_row(StoreEdit *edit, const Row *row, const Row *old)
{
	row_write(&edit->rows, row, old, edit->state.generation);
	count_row(edit, row, 1);
	if (old != NULL)
		count_row(edit, old, -1);
}

void
edit_delete_row(StoreEdit *edit, const Row *row)
{
	row_delete(&edit->rows, row);
	count_row(edit, row, -1);
}

Store *
edit_open_store(StoreEdit *edit)
{
	return store_open_uncached(&edit->rows, &edit->state);
}
