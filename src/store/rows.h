/*
 * rows.h
 *	  The rows of rdf_store.blocks.  Each holds the part of one tree that lies between two fences.
 */
#ifndef STORE_ROWS_H
#define STORE_ROWS_H

#include "nodes/pg_list.h"
#include "storage/itemptr.h"

#include "store/damage.h"
#include "store/key.h"

/* The most data with which a row still fits on a page, and so is neither compressed nor toasted. */
#define ROW_INLINE_SIZE (BLCKSZ - 160)

/* So many bytes may be read past a row's data: no bounds check is needed for each packed value. */
#define ROW_PADDING 2064

/* The table, as a snapshot sees it. */
typedef struct Rows
{
	Oid table;
	Oid index;
	Snapshot snapshot;
} Rows;

/* Finds one version of a row again without the index. */
typedef struct RowAddress
{
	Oid file;
	TransactionId xmin;
	uint32 checksum;
	ItemPointerData tid;
} RowAddress;

typedef struct Row
{
	TreeId tree;
	Key low;  /* inclusive */
	Key high; /* exclusive */
	uint64 generation;
	RowAddress address;
	bool own;		   /* written by this transaction */
	CommandId command; /* if so, when */
	char *data;
	int size;
} Row;

/* Supplies the memory for a row's data, followed by ROW_PADDING readable bytes. */
typedef char *(*RowAllocator)(void *arg, int size);

/* The OID of a table of rdf_store, which is locked against being dropped. */
extern Oid row_lock_table(const char *name);
extern void row_open(Rows *rows, Snapshot snapshot);

/*
 * The last row whose low fence is between "floor" and "key".  The nearer the floor, the cheaper.
 * Without an allocator, the data is palloc'd.
 */
extern bool row_find(const Rows *rows, TreeId tree, const Key *floor, const Key *key,
					 RowAllocator allocate, void *arg, Row *row);

/* The first row whose low fence is not before "key". */
extern bool row_find_from(const Rows *rows, TreeId tree, const Key *key, Row *row);

/* The data of a row that was found before, or NULL if it is no longer there. */
extern char *row_fetch(const Rows *rows, const RowAddress *address, int size, RowAllocator allocate,
					   void *arg);

/*
 * About how many rows start in a range, up to "limit", by the index alone.  Their low fences go
 * into "fences", unless that is NULL.
 */
extern int row_count(const Rows *rows, TreeId tree, const Key *from, const Key *to, int limit,
					 Key *fences);

/*
 * For a serializable transaction: to conflict with all who write to the table from now on, and
 * with those who wrote a version of a tree's rows that its snapshot does not see.
 */
extern void row_note_table_read(const Rows *rows);
extern void row_note_unseen_writers(const Rows *rows, TreeId tree);

/* The rows on one page of the table, as a list of Row. */
extern List *row_on_page(const Rows *rows, BlockNumber page);

/* Writes a row from its tree, fences and data; in place of "old", if that is not NULL. */
extern void row_write(const Rows *rows, const Row *row, const Row *old, uint64 generation);
extern void row_delete(const Rows *rows, const Row *row);

#endif
