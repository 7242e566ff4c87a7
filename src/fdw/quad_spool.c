/*
 * quad_spool.c
 *	  Quads that wait to be written, on disk once they outgrow work_mem.
 */
#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "utils/tuplestore.h"

#include "fdw/modify/packed.h"
#include "fdw/quad_spool.h"
#include "store/store.h"

struct QuadSpool
{
	TupleDesc descriptor;
	Tuplestorestate *tuples;
};

QuadSpool *
quad_spool_create(void)
{
	QuadSpool *spool = palloc(sizeof(QuadSpool));

	spool->descriptor = CreateTemplateTupleDesc(1);
	TupleDescInitEntry(spool->descriptor, 1, "quad", BYTEAOID, -1, 0);
	spool->tuples = tuplestore_begin_heap(false, false, work_mem);
	return spool;
}

void
quad_spool_add(QuadSpool *spool, const Term *quad)
{
	Datum packed = PointerGetDatum(packed_from_terms(quad, QUAD_WIDTH));
	bool isnull = false;

	tuplestore_putvalues(spool->tuples, spool->descriptor, &packed, &isnull);
	pfree(DatumGetPointer(packed));
}

void
quad_spool_drain(QuadSpool *spool, QuadCallback callback, void *arg)
{
	TupleTableSlot *slot = MakeSingleTupleTableSlot(spool->descriptor, &TTSOpsMinimalTuple);

	while (tuplestore_gettupleslot(spool->tuples, true, false, slot))
	{
		Term quad[QUAD_WIDTH];
		bool isnull;

		CHECK_FOR_INTERRUPTS();
		packed_to_terms(slot_getattr(slot, 1, &isnull), quad, QUAD_WIDTH);
		callback(arg, quad);
	}
	ExecDropSingleTupleTableSlot(slot);
	tuplestore_end(spool->tuples);
	FreeTupleDesc(spool->descriptor);
	pfree(spool);
}
