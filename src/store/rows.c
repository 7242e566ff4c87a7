/*
 * rows.c
 *	  Reads and writes rdf_store.blocks through the table and index interfaces.
 *
 * The key of a row is its tree, its low fence and a generation, as varints.  Its data starts with
 * a checksum of all the rest, key included, the format version, and the high fence.
 *
 * A transaction cannot prune the versions that it made itself, so rewriting one key again and
 * again would take quadratic time.  Such a rewrite therefore takes the latest generation, which a
 * backward scan meets first.  Any other keeps its key, and can be a heap-only update.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/heapam.h"
#include "access/htup_details.h"
#include "access/relscan.h"
#include "access/table.h"
#include "access/xact.h"
#include "access/xlog.h"
#include "catalog/indexing.h"
#include "catalog/namespace.h"
#include "miscadmin.h"
#include "port/pg_crc32c.h"
#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "storage/predicate.h"
#include "utils/fmgroids.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "compat.h"
#include "store/rows.h"

#define STORE_FORMAT 1

#define ATTRIBUTE_KEY 1
#define ATTRIBUTE_DATA 2

#define WAL_HANDOVER_SIZE ((XLogRecPtr) 1024 * 1024)

#define CHECKSUM_SIZE 4
#define MAX_HEADER_SIZE (CHECKSUM_SIZE + 1 + QUAD_WIDTH * VARINT_MAX_SIZE)

typedef union IndexKey
{
	int32 alignment;
	char bytes[VARHDRSZ + (QUAD_WIDTH + 2) * VARINT_MAX_SIZE];
} IndexKey;

typedef struct RowScan
{
	Relation table;
	Relation index;
	IndexScanDesc scan;
	IndexKey bounds[2];
} RowScan;

/*
 * The row of each tree that was last read or written, without its data.  A B-tree scan compares
 * every key on the page down to its lower bound, so it pays to try that row's key as the bound.
 */
static Row recent_rows[TREE_FIRST_CLOSURE];

static void
remember_row(const Row *row, uint64 generation)
{
	if (row->tree < TREE_FIRST_CLOSURE)
		recent_rows[row->tree] =
			(Row){.low = row->low, .high = row->high, .generation = generation};
}

static Oid
find_relation(const char *name)
{
	Oid relation = get_relname_relid(name, get_namespace_oid("rdf_store", true));

	if (!OidIsValid(relation))
		ereport(ERROR, (errcode(ERRCODE_UNDEFINED_TABLE),
						errmsg("relation \"rdf_store.%s\" does not exist", name),
						errhint("Run CREATE EXTENSION sparql_fdw in this database.")));
	return relation;
}

Oid
row_lock_table(const char *name)
{
	Oid locked = InvalidOid;
	Oid table;

	/* The extension may be dropped and created again while we wait. */
	while ((table = find_relation(name)) != locked)
	{
		LockRelationOid(table, AccessShareLock);
		locked = table;
	}
	return table;
}

/* The OIDs that row_open() last found.  A SQL query opens the store several times. */
static Rows known_relations;

static void
forget_relations(Datum arg, Oid relid)
{
	if (!OidIsValid(relid) || relid == known_relations.table || relid == known_relations.index)
		known_relations = (Rows){0};
}

static void
find_relations(void)
{
	static bool registered = false;
	Oid table = row_lock_table("blocks");

	if (!registered)
		CacheRegisterRelcacheCallback(forget_relations, (Datum) 0);
	registered = true;
	known_relations = (Rows){table, find_relation("blocks_pkey")};
}

void
row_open(Rows *rows, Snapshot snapshot)
{
	/* Taking the lock brings the news of any change. */
	if (OidIsValid(known_relations.table))
		LockRelationOid(known_relations.table, AccessShareLock);
	if (!OidIsValid(known_relations.table))
		find_relations();
	*rows = known_relations;
	rows->snapshot = snapshot;
}

static char *
save_fence(char *to, const Key *fence)
{
	for (int i = 0; i < QUAD_WIDTH; i++)
		to = save_varint(to, fence->column[i]);
	return to;
}

static const char *
load_fence(const char *from, const char *end, Key *fence)
{
	for (int i = 0; i < QUAD_WIDTH; i++)
		from = load_varint(from, end, &fence->column[i]);
	return from;
}

static Datum
make_index_key(IndexKey *key, TreeId tree, const Key *low, uint64 generation)
{
	char *end = save_varint(key->bytes + VARHDRSZ, tree);

	end = save_varint(save_fence(end, low), generation);
	SET_VARSIZE(key, end - key->bytes);
	return PointerGetDatum(key);
}

static Str
bytes_of(const struct varlena *value)
{
	return str_make(VARDATA_ANY(value), (int) VARSIZE_ANY_EXHDR(value));
}

static bool
parse_index_key(Str key, Row *row)
{
	const char *end = key.data + key.len;
	uint64 tree;
	const char *at = load_fence(load_varint(key.data, end, &tree), end, &row->low);

	row->tree = (TreeId) tree;
	return load_varint(at, end, &row->generation) == end;
}

static uint32
compute_checksum(Str key, Str data)
{
	pg_crc32c crc;

	INIT_CRC32C(crc);
	COMP_CRC32C(crc, key.data, key.len);
	COMP_CRC32C(crc, data.data + CHECKSUM_SIZE, data.len - CHECKSUM_SIZE);
	FIN_CRC32C(crc);
	return crc;
}

static uint32
stored_checksum(Str data)
{
	return (uint32) load_uint16(data.data) | (uint32) load_uint16(data.data + 2) << 16;
}

/* Sets *copy if the value had to be detoasted.  NULL reads as empty, and so as damage. */
static Str
read_attribute(Relation table, HeapTuple tuple, int attribute, struct varlena **copy)
{
	bool isnull;
	Datum datum = heap_getattr(tuple, attribute, RelationGetDescr(table), &isnull);
	struct varlena *value;

	*copy = NULL;
	if (isnull)
		return STR("");
	value = PG_DETOAST_DATUM_PACKED(datum);
	if ((Pointer) value != DatumGetPointer(datum))
		*copy = value;
	return bytes_of(value);
}

static char *
allocate_padded(void *arg, int size)
{
	return palloc((Size) size + ROW_PADDING);
}

static void
read_row(Relation table, HeapTuple tuple, RowAllocator allocate, void *arg, Row *row)
{
	struct varlena *copy;
	Str key = read_attribute(table, tuple, ATTRIBUTE_KEY, &copy);
	Str data = read_attribute(table, tuple, ATTRIBUTE_DATA, &copy);
	const char *end = data.data + data.len;
	const char *start;

	if (data.len <= CHECKSUM_SIZE || stored_checksum(data) != compute_checksum(key, data))
		report_damage("Row (%u,%u) of rdf_store.blocks does not match its checksum.",
					  ItemPointerGetBlockNumber(&tuple->t_self),
					  ItemPointerGetOffsetNumber(&tuple->t_self));
	if (data.data[CHECKSUM_SIZE] != STORE_FORMAT)
		ereport(ERROR,
				(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				 errmsg("the local RDF store has format %d, but this library reads format %d",
						(uint8) data.data[CHECKSUM_SIZE], STORE_FORMAT),
				 errhint("Install the version of sparql_fdw that wrote it.")));
	start = load_fence(data.data + CHECKSUM_SIZE + 1, end, &row->high);
	if (start == NULL || !parse_index_key(key, row) || key_compare(&row->low, &row->high) >= 0)
		report_damage("A row of rdf_store.blocks has invalid fences.");

	row->address =
		(RowAddress){table->rd_rel->relfilenode, HeapTupleHeaderGetRawXmin(tuple->t_data),
					 stored_checksum(data), tuple->t_self};
	row->own = TransactionIdIsCurrentTransactionId(HeapTupleHeaderGetXmin(tuple->t_data));
	row->command = row->own ? HeapTupleHeaderGetCmin(tuple->t_data) : InvalidCommandId;
	row->size = (int) (end - start);
	row->data = (allocate ? allocate : allocate_padded)(arg, row->size);
	memcpy(row->data, start, row->size);
	if (copy != NULL)
		pfree(copy);
}

static void
scan_begin(RowScan *scan, const Rows *rows, TreeId tree, const Key *from, uint64 generation,
		   const Key *to)
{
	ScanKeyData keys[2];

	CHECK_FOR_INTERRUPTS();
	ScanKeyInit(&keys[0], 1, BTGreaterEqualStrategyNumber, F_BYTEAGE,
				make_index_key(&scan->bounds[0], tree, from, generation));
	ScanKeyInit(&keys[1], 1, BTLessEqualStrategyNumber, F_BYTEALE,
				make_index_key(&scan->bounds[1], tree, to, PG_UINT64_MAX));
	scan->table = table_open(rows->table, AccessShareLock);
	scan->index = index_open(rows->index, AccessShareLock);
	scan->scan = index_beginscan(scan->table, scan->index, rows->snapshot, NULL, 2, 0);
	index_rescan(scan->scan, keys, 2, NULL, 0);
}

static void
scan_end(RowScan *scan)
{
	index_endscan(scan->scan);
	index_close(scan->index, NoLock);
	table_close(scan->table, NoLock);
}

static bool
find_row(const Rows *rows, TreeId tree, const Key *from, uint64 generation, const Key *to,
		 ScanDirection direction, RowAllocator allocate, void *arg, Row *row)
{
	RowScan scan;
	TupleTableSlot *slot;
	bool found;

	scan_begin(&scan, rows, tree, from, generation, to);
	slot = table_slot_create(scan.table, NULL);
	found = index_getnext_slot(scan.scan, direction, slot);
	if (found)
	{
		read_row(scan.table, ExecFetchSlotHeapTuple(slot, false, NULL), allocate, arg, row);
		if (row->tree != tree || key_compare(&row->low, from) < 0 || key_compare(&row->low, to) > 0)
			report_damage("The index of rdf_store.blocks leads to the wrong row.");
		remember_row(row, row->generation);
	}
	ExecDropSingleTupleTableSlot(slot);
	scan_end(&scan);
	return found;
}

bool
row_find(const Rows *rows, TreeId tree, const Key *floor, const Key *key, RowAllocator allocate,
		 void *arg, Row *row)
{
	Row recent = tree < TREE_FIRST_CLOSURE ? recent_rows[tree] : (Row){0};

	if (key_compare(floor, &recent.low) <= 0 && key_compare(&recent.low, key) <= 0 &&
		key_below(key, &recent.high) &&
		find_row(rows, tree, &recent.low, recent.generation, key, BackwardScanDirection, allocate,
				 arg, row))
		return true;
	return find_row(rows, tree, floor, 0, key, BackwardScanDirection, allocate, arg, row);
}

bool
row_find_from(const Rows *rows, TreeId tree, const Key *key, Row *row)
{
	return find_row(rows, tree, key, 0, &KEY_MAX, ForwardScanDirection, NULL, NULL, row);
}

char *
row_fetch(const Rows *rows, const RowAddress *address, int size, RowAllocator allocate, void *arg)
{
	Relation table = table_open(rows->table, AccessShareLock);
	HeapTupleData tuple = {.t_self = address->tid};
	Buffer buffer;
	char *result = NULL;

	if (table->rd_rel->relfilenode == address->file &&
		heap_fetch(table, rows->snapshot, &tuple, &buffer, false))
	{
		struct varlena *copy;
		Str data = read_attribute(table, &tuple, ATTRIBUTE_DATA, &copy);

		/* It is the very version whose checksum was verified. */
		if (HeapTupleHeaderGetRawXmin(tuple.t_data) == address->xmin &&
			data.len > size + CHECKSUM_SIZE && stored_checksum(data) == address->checksum)
			result = memcpy(allocate(arg, size), data.data + data.len - size, size);
		if (copy != NULL)
			pfree(copy);
		ReleaseBuffer(buffer);
	}
	table_close(table, NoLock);
	return result;
}

int
row_count(const Rows *rows, TreeId tree, const Key *from, const Key *to, int limit, Key *fences)
{
	RowScan scan;
	Key previous = KEY_MAX;
	int count = 0;

	scan_begin(&scan, rows, tree, from, 0, to);
	scan.scan->xs_want_itup = true;
	index_rescan(scan.scan, NULL, 2, NULL, 0);
	while (count < limit && index_getnext_tid(scan.scan, ForwardScanDirection) != NULL)
	{
		bool isnull;
		Datum key = index_getattr(scan.scan->xs_itup, 1, scan.scan->xs_itupdesc, &isnull);
		Row row;

		/* The versions of one row count once. */
		if (!isnull && parse_index_key(bytes_of(PG_DETOAST_DATUM_PACKED(key)), &row) &&
			key_compare(&row.low, &previous) != 0)
		{
			previous = row.low;
			if (fences != NULL)
				fences[count] = row.low;
			count++;
		}
	}
	scan_end(&scan);
	return count;
}

void
row_note_table_read(const Rows *rows)
{
	Relation table = table_open(rows->table, AccessShareLock);

	PredicateLockRelation(table, rows->snapshot);
	table_close(table, NoLock);
}

void
row_note_unseen_writers(const Rows *rows, TreeId tree)
{
	Relation table = table_open(rows->table, AccessShareLock);
	TupleTableSlot *slot = table_slot_create(table, NULL);
	SnapshotData unremovable = {0};
	RowScan scan;

	InitNonVacuumableSnapshot(unremovable, GlobalVisTestFor(table));
	scan_begin(&scan, &(Rows){rows->table, rows->index, &unremovable}, tree, &KEY_MIN, 0, &KEY_MAX);
	while (index_getnext_slot(scan.scan, ForwardScanDirection, slot))
	{
		HeapTuple tuple = ExecFetchSlotHeapTuple(slot, false, NULL);
		Buffer buffer = ((BufferHeapTupleTableSlot *) slot)->buffer;

		LockBuffer(buffer, BUFFER_LOCK_SHARE);
		HeapCheckForSerializableConflictOut(
			HeapTupleSatisfiesVisibility(tuple, rows->snapshot, buffer), table, tuple, buffer,
			rows->snapshot);
		LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
		CHECK_FOR_INTERRUPTS();
	}
	ExecDropSingleTupleTableSlot(slot);
	scan_end(&scan);
	table_close(table, NoLock);
}

List *
row_on_page(const Rows *rows, BlockNumber page)
{
	Relation table = table_open(rows->table, AccessShareLock);
	TupleTableSlot *slot = table_slot_create(table, NULL);
	ItemPointerData first;
	ItemPointerData last;
	TableScanDesc scan;
	List *result = NIL;

	ItemPointerSet(&first, page, FirstOffsetNumber);
	ItemPointerSet(&last, page, MaxOffsetNumber);
	scan = table_beginscan_tidrange(table, rows->snapshot, &first, &last);
	while (table_scan_getnextslot_tidrange(scan, ForwardScanDirection, slot))
	{
		Row *row = palloc(sizeof(Row));

		read_row(table, ExecFetchSlotHeapTuple(slot, false, NULL), NULL, NULL, row);
		result = lappend(result, row);
	}
	table_endscan(scan);
	ExecDropSingleTupleTableSlot(slot);
	table_close(table, NoLock);
	return result;
}

/* Has the WAL writer write and sync a large write's log as it grows, on another processor. */
static void
share_wal_writing(void)
{
	static XLogRecPtr handed_over;

	if (XactLastRecEnd > handed_over + WAL_HANDOVER_SIZE)
	{
		handed_over = XactLastRecEnd;
		XLogSetAsyncXactLSN(handed_over);
	}
}

/* A command cannot change a row that it wrote. */
static void
leave_command_of(const Row *row)
{
	if (row->own && row->command == GetCurrentCommandId(false))
		CommandCounterIncrement();
}

void
row_write(const Rows *rows, const Row *row, const Row *old, uint64 generation)
{
	Relation table = table_open(rows->table, RowExclusiveLock);
	IndexKey key;
	bytea *data = palloc((Size) VARHDRSZ + MAX_HEADER_SIZE + row->size);
	Datum values[2];
	bool nulls[2] = {false, false};
	char *at = VARDATA(data) + CHECKSUM_SIZE;
	uint32 checksum;
	HeapTuple tuple;

	CHECK_FOR_INTERRUPTS();
	if (old != NULL && !old->own)
		generation = old->generation;
	remember_row(row, generation);
	values[0] = make_index_key(&key, row->tree, &row->low, generation);
	values[1] = PointerGetDatum(data);
	*at++ = STORE_FORMAT;
	at = save_fence(at, &row->high);
	memcpy(at, row->data, row->size);
	SET_VARSIZE(data, at + row->size - (char *) data);
	checksum = compute_checksum(bytes_of((struct varlena *) &key), bytes_of(data));
	save_uint16(VARDATA(data), (int) (checksum & 0xFFFF));
	save_uint16(VARDATA(data) + 2, (int) (checksum >> 16));
	tuple = heap_form_tuple(RelationGetDescr(table), values, nulls);
	pfree(data);

	/* The catalog routines suit any table that has only plain indexes. */
	if (old != NULL)
	{
		ItemPointerData tid = old->address.tid;

		leave_command_of(old);
		CatalogTupleUpdate(table, &tid, tuple);
	}
	else
		CatalogTupleInsert(table, tuple);
	heap_freetuple(tuple);
	table_close(table, NoLock);
	share_wal_writing();
}

void
row_delete(const Rows *rows, const Row *row)
{
	Relation table = table_open(rows->table, RowExclusiveLock);
	ItemPointerData tid = row->address.tid;

	leave_command_of(row);
	CatalogTupleDelete(table, &tid);
	table_close(table, NoLock);
}
