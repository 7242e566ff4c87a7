/*
 * window_cache.c
 *	  Keeps whole windows for other lookups, of this query and of later ones.
 */
#include "postgres.h"

#include "lib/ilist.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "engine/exec/window_cache.h"
#include "engine/settings.h"

/* Every lookup searches the list. */
#define MAX_CACHED_WINDOWS 64

typedef struct CachedWindow
{
	dlist_node link; /* the latest used come first */
	MemoryContext context;
	Size bytes;
	int users;
	uint64 version;
	QuadOrder order;
	int nprefix;
	TermId ids[QUAD_WIDTH];
	int columns;
	Window window;
} CachedWindow;

static dlist_head cached_windows = DLIST_STATIC_INIT(cached_windows);

static void
release_window(void *arg)
{
	((CachedWindow *) arg)->users--;
}

static const Window *
use_window(CachedWindow *cached, Execution *exec)
{
	MemoryContextCallback *callback = MemoryContextAlloc(exec->context, sizeof(*callback));

	callback->func = release_window;
	callback->arg = cached;
	MemoryContextRegisterResetCallback(exec->context, callback);
	cached->users++;
	dlist_move_head(&cached_windows, &cached->link);
	return &cached->window;
}

static bool
has_prefix(const CachedWindow *cached, const QuadScan *scan, const TermId *ids, int nprefix)
{
	if (cached->order != scan->order || cached->nprefix != nprefix)
		return false;
	for (int i = 0; i < nprefix; i++)
		if (cached->ids[scan->positions[i]] != ids[scan->positions[i]])
			return false;
	return true;
}

const Window *
window_cache_find(const QuadScan *scan, const TermId *ids, int nprefix, int columns)
{
	dlist_iter iter;

	if (scan->checks_rows)
		return NULL;
	dlist_foreach(iter, &cached_windows)
	{
		CachedWindow *cached = dlist_container(CachedWindow, link, iter.cur);

		if (has_prefix(cached, scan, ids, nprefix) && (columns & ~cached->columns) == 0 &&
			cached->version == store_version(scan->exec->store))
			return use_window(cached, scan->exec);
	}
	return NULL;
}

/* Drops what is stale or does not fit beside "wanted" bytes, and returns the room that is left. */
static Size
make_room(uint64 version, Size wanted)
{
	int64 room = (int64) engine_join_cache_size * 1024;
	int count = 0;
	dlist_mutable_iter iter;

	dlist_foreach_modify(iter, &cached_windows)
	{
		CachedWindow *cached = dlist_container(CachedWindow, link, iter.cur);

		if (cached->users > 0 || (cached->version == version && count + 1 < MAX_CACHED_WINDOWS &&
								  room >= (int64) (cached->bytes + wanted)))
		{
			room -= (int64) cached->bytes;
			count++;
			continue;
		}
		dlist_delete(&cached->link);
		MemoryContextDelete(cached->context);
	}
	return count < MAX_CACHED_WINDOWS ? (Size) Max(room, 0) : 0;
}

const Window *
window_cache_fill(QuadScan *scan, const TermId *ids, int nprefix, double expected_rows)
{
	Execution *exec = scan->exec;
	Size wanted = window_bytes(scan, expected_rows);
	Size room = 0;
	MemoryContext context;
	MemoryContext caller;
	CachedWindow *cached;
	bool filled;

	if (!scan->checks_rows && wanted <= (Size) engine_join_cache_size * 1024)
		room = make_room(store_version(exec->store), wanted);
	if (wanted > Max(room, get_hash_memory_limit()))
		return NULL;

	/* It belongs to the query until it is complete, so that an error frees it. */
	context = AllocSetContextCreate(exec->context, "SPARQL join cache", ALLOCSET_SMALL_SIZES);
	caller = MemoryContextSwitchTo(context);
	cached = palloc0(sizeof(CachedWindow));
	quad_scan_range(scan, ids, nprefix, (IdSpan){0, MAX_TERM_ID});
	filled = window_fill(&cached->window, scan, scan->positions[nprefix], expected_rows,
						 Max(room, get_hash_memory_limit()));
	MemoryContextSwitchTo(caller);
	if (!filled)
	{
		MemoryContextDelete(context);
		return NULL;
	}

	cached->bytes = MemoryContextMemAllocated(context, false);
	if (cached->bytes > room)
		return &cached->window;
	cached->context = context;
	cached->version = store_version(exec->store);
	cached->order = scan->order;
	cached->nprefix = nprefix;
	memcpy(cached->ids, ids, sizeof(cached->ids));
	cached->columns = scan->columns;
	MemoryContextSetParent(context, TopMemoryContext);
	dlist_push_head(&cached_windows, &cached->link);
	return use_window(cached, exec);
}
