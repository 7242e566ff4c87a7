/*
 * closure_table.c
 *	  Reads and writes the definitions of closures.
 */
#include "postgres.h"

#include "access/heapam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/indexing.h"
#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/rel.h"
#include "utils/timestamp.h"

#include "store/closure_table.h"

typedef enum Attribute
{
	ATTRIBUTE_ID,
	ATTRIBUTE_NAME,
	ATTRIBUTE_PATH,
	ATTRIBUTE_STEP,
	ATTRIBUTE_GRAPH,
	ATTRIBUTE_PREDICATES,
	ATTRIBUTE_STATUS,
	ATTRIBUTE_PAIRS,
	ATTRIBUTE_REFRESHED_AT,
	ATTRIBUTE_ERROR,
	ATTRIBUTE_COUNT
} Attribute;

typedef struct Values
{
	Datum datums[ATTRIBUTE_COUNT];
	bool nulls[ATTRIBUTE_COUNT];
} Values;

static Relation
open_table(LOCKMODE mode)
{
	Relation table = table_open(row_lock_table("closures"), mode);

	if (RelationGetNumberOfAttributes(table) != ATTRIBUTE_COUNT)
		report_damage("The columns of rdf_store.closures have been changed.");
	return table;
}

static char *
get_text(const Values *values, Attribute attribute)
{
	return values->nulls[attribute] ? NULL : TextDatumGetCString(values->datums[attribute]);
}

static void
set_text(Values *values, Attribute attribute, const char *text)
{
	values->nulls[attribute] = text == NULL;
	values->datums[attribute] = text ? CStringGetTextDatum(text) : (Datum) 0;
}

static List *
array_to_list(Datum array)
{
	List *list = NIL;
	Datum *elements;
	int count;

	deconstruct_array(DatumGetArrayTypeP(array), TEXTOID, -1, false, TYPALIGN_INT, &elements, NULL,
					  &count);
	for (int i = 0; i < count; i++)
		list = lappend(list, TextDatumGetCString(elements[i]));
	return list;
}

static Datum
list_to_array(const List *list)
{
	Datum *elements = palloc(list_length(list) * sizeof(Datum));

	for (int i = 0; i < list_length(list); i++)
		elements[i] = CStringGetTextDatum(list_nth(list, i));
	return PointerGetDatum(
		construct_array(elements, list_length(list), TEXTOID, -1, false, TYPALIGN_INT));
}

static StoredClosure *
read_closure(Relation table, HeapTuple tuple)
{
	StoredClosure *closure = palloc(sizeof(StoredClosure));
	Values values;

	heap_deform_tuple(tuple, RelationGetDescr(table), values.datums, values.nulls);
	*closure =
		(StoredClosure){.id = DatumGetInt32(values.datums[ATTRIBUTE_ID]),
						.name = get_text(&values, ATTRIBUTE_NAME),
						.path = get_text(&values, ATTRIBUTE_PATH),
						.step = get_text(&values, ATTRIBUTE_STEP),
						.graph = get_text(&values, ATTRIBUTE_GRAPH),
						.predicates = array_to_list(values.datums[ATTRIBUTE_PREDICATES]),
						.status = (ClosureStatus) DatumGetChar(values.datums[ATTRIBUTE_STATUS]),
						.pairs = DatumGetInt64(values.datums[ATTRIBUTE_PAIRS]),
						.error = get_text(&values, ATTRIBUTE_ERROR),
						.tid = tuple->t_self,
						.xmin = HeapTupleHeaderGetXmin(tuple->t_data)};
	if (!values.nulls[ATTRIBUTE_REFRESHED_AT])
		closure->refreshed_at = DatumGetTimestampTz(values.datums[ATTRIBUTE_REFRESHED_AT]);
	return closure;
}

List *
closure_table_read(Snapshot snapshot)
{
	Relation table = open_table(AccessShareLock);
	TableScanDesc scan = table_beginscan(table, snapshot, 0, NULL);
	List *closures = NIL;
	HeapTuple tuple;

	while ((tuple = heap_getnext(scan, ForwardScanDirection)) != NULL)
		closures = lappend(closures, read_closure(table, tuple));
	table_endscan(scan);
	table_close(table, NoLock);
	return closures;
}

void
closure_table_write(StoreEdit *edit, StoredClosure *closure)
{
	Relation table = open_table(RowExclusiveLock);
	Values values = {0};
	HeapTuple tuple;

	values.datums[ATTRIBUTE_ID] = Int32GetDatum(closure->id);
	set_text(&values, ATTRIBUTE_NAME, closure->name);
	set_text(&values, ATTRIBUTE_PATH, closure->path);
	set_text(&values, ATTRIBUTE_STEP, closure->step);
	set_text(&values, ATTRIBUTE_GRAPH, closure->graph);
	values.datums[ATTRIBUTE_PREDICATES] = list_to_array(closure->predicates);
	values.datums[ATTRIBUTE_STATUS] = CharGetDatum((char) closure->status);
	values.datums[ATTRIBUTE_PAIRS] = Int64GetDatum(closure->pairs);
	values.datums[ATTRIBUTE_REFRESHED_AT] = TimestampTzGetDatum(closure->refreshed_at);
	values.nulls[ATTRIBUTE_REFRESHED_AT] = closure->refreshed_at == 0;
	set_text(&values, ATTRIBUTE_ERROR, closure->error);
	tuple = heap_form_tuple(RelationGetDescr(table), values.datums, values.nulls);
	if (ItemPointerIsValid(&closure->tid))
		CatalogTupleUpdate(table, &closure->tid, tuple);
	else
		CatalogTupleInsert(table, tuple);
	closure->tid = tuple->t_self;
	table_close(table, NoLock);
	edit->changed = true;
}

void
closure_table_delete(StoreEdit *edit, const StoredClosure *closure)
{
	Relation table = open_table(RowExclusiveLock);
	ItemPointerData tid = closure->tid;

	CatalogTupleDelete(table, &tid);
	table_close(table, NoLock);
	edit->changed = true;
}
