/*
 * write.h
 *	  Changing the local store.  Nothing here checks privileges.
 */
#ifndef STORE_WRITE_H
#define STORE_WRITE_H

#include "store/store.h"

/*
 * Waits for the one write lock, which is held until the transaction ends.  Under REPEATABLE READ
 * and SERIALIZABLE, raises a serialization failure if the store has changed since the snapshot.
 * Whoever reads in order to write takes the lock first, and then a new GetTransactionSnapshot().
 */
extern void store_lock(void);

/* Returns false at once if another transaction has the lock. */
extern bool store_try_lock(void);

/* Whether store_lock() would have to wait. */
extern bool store_lock_is_taken(void);

/*
 * The store with all that this transaction has written: as last committed if the lock is held,
 * else as the active snapshot sees it.  It is for those who go on to write.
 */
extern Store *store_open_latest(void);

/*
 * A writer buffers changes, within maintenance_work_mem, and applies them as if one by one.  It
 * begins and finishes in one subtransaction, which frees it on an error.  Several may be open.
 */
typedef struct StoreWriter StoreWriter;

/* Net numbers: a quad that was there already, or is deleted and put back, counts in neither. */
typedef struct WriteCounts
{
	int64 added;
	int64 removed;
} WriteCounts;

/* Calls store_lock(). */
extern StoreWriter *store_write_begin(void);

/*
 * Applies what is buffered and frees the writer.  Snapshots taken afterwards see the changes;
 * earlier ones never do, so a query may feed a writer.
 */
extern WriteCounts store_write_finish(StoreWriter *writer);

/*
 * "quad" is indexed by QuadPosition, with an unbound graph for the default one; it is copied.  A
 * blank node's label names the same node in every write and read: see BlankScope for new nodes.
 * Inserting creates the graph, and raises an error for a term that RDF forbids in its position.
 */
extern void store_insert(StoreWriter *writer, const Term quad[QUAD_WIDTH]);
extern void store_delete(StoreWriter *writer, const Term quad[QUAD_WIDTH]);

/*
 * "graph" is NULL or unbound for the default graph, which always exists.  Creating returns false
 * if the graph was there; clearing and dropping return false if it was not.
 */
extern bool store_create_graph(StoreWriter *writer, const Term *graph);
extern bool store_clear_graph(StoreWriter *writer, const Term *graph);
extern bool store_drop_graph(StoreWriter *writer, const Term *graph);

/* Creates the graph if it is missing.  Having no answer to give, it is buffered like a quad. */
extern void store_add_graph(StoreWriter *writer, const Term *graph);

/* Empties every named graph, and with "drop" removes them too. */
extern void store_clear_named_graphs(StoreWriter *writer, bool drop);

/* Maps the labels of one document, request or solution to nodes of its own, in no memory. */
typedef struct BlankScope
{
	char prefix[16];
} BlankScope;

#define BLANK_LABEL_SIZE 64

extern void blank_scope_init(BlankScope *scope);

/* The label may be any bytes.  The text of the result is in "buffer". */
extern Term blank_scope_node(const BlankScope *scope, Str label, char buffer[BLANK_LABEL_SIZE]);

/* The same for a blank node, and any other term as it is. */
static inline Term
blank_scope_term(const BlankScope *scope, const Term *term, char buffer[BLANK_LABEL_SIZE])
{
	return term->kind == TERM_BLANK ? blank_scope_node(scope, term->text, buffer) : *term;
}

/* As store_insert(), but the quad's blank nodes are those of the scope. */
extern void store_insert_scoped(StoreWriter *writer, const BlankScope *scope,
								const Term quad[QUAD_WIDTH]);

#endif
