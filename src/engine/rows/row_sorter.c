/*
 * row_sorter.c
 *	  Sorts rows of ids with tuplesort, as big-endian byteas.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "port/pg_bswap.h"
#include "utils/tuplesort.h"
#include "utils/typcache.h"

#include "compat.h"
#include "engine/rows/row_sorter.h"

struct RowSorter
{
	int width;
	Tuplesortstate *sort;
	bool sorted;
	bytea *packed;
	TermId row[FLEXIBLE_ARRAY_MEMBER];
};

RowSorter *
row_sorter_create(int width)
{
	RowSorter *sorter = palloc0(offsetof(RowSorter, row) + width * sizeof(TermId));
	Oid less = lookup_type_cache(BYTEAOID, TYPECACHE_LT_OPR)->lt_opr;

	sorter->width = width;
	sorter->sort =
		tuplesort_begin_datum(BYTEAOID, less, InvalidOid, false, work_mem, NULL, TUPLESORT_NONE);
	sorter->packed = palloc(VARHDRSZ + width * sizeof(TermId));
	SET_VARSIZE(sorter->packed, VARHDRSZ + width * sizeof(TermId));
	return sorter;
}

void
row_sorter_put(RowSorter *sorter, const TermId *row)
{
	for (int i = 0; i < sorter->width; i++)
		sorter->row[i] = pg_hton64(row[i]);
	memcpy(VARDATA(sorter->packed), sorter->row, sorter->width * sizeof(TermId));
	tuplesort_putdatum(sorter->sort, PointerGetDatum(sorter->packed), false);
}

const TermId *
row_sorter_next(RowSorter *sorter)
{
	Datum packed;
	bool is_null;

	CHECK_FOR_INTERRUPTS();
	if (!sorter->sorted)
		tuplesort_performsort(sorter->sort);
	sorter->sorted = true;

	if (!tuplesort_getdatum(sorter->sort, true, true, &packed, &is_null, NULL))
		return NULL;
	memcpy(sorter->row, VARDATA(DatumGetPointer(packed)), sorter->width * sizeof(TermId));
	pfree(DatumGetPointer(packed));
	for (int i = 0; i < sorter->width; i++)
		sorter->row[i] = pg_ntoh64(sorter->row[i]);
	return sorter->row;
}

void
row_sorter_end(RowSorter **sorter)
{
	if (*sorter == NULL)
		return;
	tuplesort_end((*sorter)->sort);
	pfree((*sorter)->packed);
	pfree(*sorter);
	*sorter = NULL;
}
