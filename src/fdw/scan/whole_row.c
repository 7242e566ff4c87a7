/*
 * whole_row.c
 *	  A table's whole row, put together from the columns of a join that its server has done.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "funcapi.h"
#include "utils/typcache.h"

#include "fdw/scan/whole_row.h"

#define NO_PLACE (-1)

struct WholeRow
{
	TupleDesc descriptor;
	int place;
	int witness;
	int columns[FLEXIBLE_ARRAY_MEMBER]; /* the place of each; NO_PLACE if it is dropped */
};

AttrNumber
whole_row_witness(const RdfTable *table)
{
	for (int i = 0; i < table->column_count && !table->null_on_error; i++)
	{
		const RdfColumn *column = &table->columns[i];

		if (column->source == COLUMN_INSTANCE ||
			(column->source == COLUMN_POSITION && column->position != QUAD_GRAPH))
			return (AttrNumber) (i + 1);
	}
	return InvalidAttrNumber;
}

WholeRow *
whole_row_create(const List *scan_tlist, const TargetEntry *var, const RdfTable *table)
{
	const Var *whole = (Var *) var->expr;
	WholeRow *row = palloc(offsetof(WholeRow, columns) + table->column_count * sizeof(int));
	AttrNumber witness = whole_row_witness(table);
	const ListCell *cell;

	row->descriptor = lookup_rowtype_tupdesc_copy(whole->vartype, whole->vartypmod);
	row->place = var->resno - 1;
	for (int i = 0; i < table->column_count; i++)
		row->columns[i] = NO_PLACE;
	foreach(cell, scan_tlist)
	{
		const Var *column = (Var *) lfirst_node(TargetEntry, cell)->expr;

		if (column->varno == whole->varno && column->varattno > 0)
			row->columns[column->varattno - 1] = foreach_current_index(cell);
	}
	row->witness = witness != InvalidAttrNumber ? row->columns[witness - 1] : NO_PLACE;
	return row;
}

void
whole_row_fill(const WholeRow *row, TupleTableSlot *slot)
{
	int count = row->descriptor->natts;
	Datum *values;
	bool *nulls;

	slot->tts_isnull[row->place] = row->witness != NO_PLACE && slot->tts_isnull[row->witness];
	if (slot->tts_isnull[row->place])
		return;

	values = palloc(count * sizeof(Datum));
	nulls = palloc(count * sizeof(bool));
	for (int i = 0; i < count; i++)
	{
		nulls[i] = row->columns[i] == NO_PLACE || slot->tts_isnull[row->columns[i]];
		values[i] = nulls[i] ? (Datum) 0 : slot->tts_values[row->columns[i]];
	}
	slot->tts_values[row->place] =
		HeapTupleGetDatum(heap_form_tuple(row->descriptor, values, nulls));
}
