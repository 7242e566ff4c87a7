/*
 * closure.c
 *	  Defines, finds, refreshes and verifies closures.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "closure/automaton.h"
#include "closure/closure.h"
#include "store/damage.h"
#include "store/inspect.h"
#include "store/settings.h"
#include "store/write.h"
#include "syntax/parser.h"
#include "syntax/prefixes.h"
#include "syntax/writer.h"
#include "term/iri.h"

/* Adding to a closure may take this much more work than it has pairs, before it starts afresh. */
#define EXTRA_INCREMENTAL_WORK 100000

#define WORKER_LOCK_WAIT_MS 1000
#define QUICK_REFRESH_MS 250

/* What a closure needs in order to be current. */
typedef struct Refresh
{
	PairSet *pairs; /* NULL if they are too many */
	bool replace;
} Refresh;

static TermId
graph_of(Store *store, const StoredClosure *closure)
{
	Term graph;

	if (closure->graph == NULL)
		return DEFAULT_GRAPH_ID;
	graph = term_iri(str_from_cstring(closure->graph));
	return store_find_term(store, &graph);
}

StoredClosure *
closure_find(Store *store, const PropertyPath *step, TermId graph)
{
	const char *text = NULL;
	ListCell *cell;

	foreach(cell, store_closures(store))
	{
		StoredClosure *closure = lfirst(cell);

		if (closure->status != CLOSURE_CURRENT)
			continue;
		if (text == NULL)
			text = write_path(step);
		if (strcmp(closure->step, text) == 0 && graph_of(store, closure) == graph)
			return closure;
	}
	return NULL;
}

static Automaton *
automaton_of(Store *store, const StoredClosure *closure)
{
	return automaton_create(store, parse_path(str_from_cstring(closure->step), NULL),
							graph_of(store, closure));
}

/* Whether the sources from "first" on have more than so many pairs. */
static bool
pairs_exceed(Automaton *automaton, const NodeList *sources, Size first, int64 room)
{
	NodeList targets = {0};

	for (Size i = first; i < sources->count && room >= 0; i++)
	{
		automaton_reach(automaton, sources->nodes[i], &targets);
		room -= (int64) targets.count;
	}
	return room < 0;
}

/* Returns false if the pairs are too many. */
static bool
add_all_pairs(Automaton *automaton, PairSet *pairs)
{
	NodeList sources = {0};
	NodeList targets = {0};
	int64 count = 0;
	bool known_to_fit = false;

	automaton_sources(automaton, &sources);
	for (Size i = 0; i < sources.count; i++)
	{
		automaton_reach(automaton, sources.nodes[i], &targets);
		count += (int64) targets.count;

		/* Counting is much quicker than gathering, so do that first if the limit is in sight. */
		if (!known_to_fit && count > store_max_closure_pairs / 64 &&
			(double) count / (double) (i + 1) * (double) sources.count > store_max_closure_pairs)
		{
			if (pairs_exceed(automaton, &sources, i + 1, store_max_closure_pairs - count))
				return false;
			known_to_fit = true;
		}
		for (Size j = 0; j < targets.count; j++)
			pair_set_add(pairs, sources.nodes[i], targets.nodes[j]);
	}
	return true;
}

/* A new pair is joined by a path through a new triple.  Returns false if that is too much work. */
static bool
add_new_pairs(Automaton *automaton, StoreCursor *inserted, double work_left, PairSet *pairs)
{
	int links = automaton_link_count(automaton);
	NodeList starts = {0};
	NodeList ends = {0};
	QuadRun run;

	while (store_cursor_next(inserted, &run))
	{
		for (int i = 0; i < run.count * links; i++)
		{
			TermId triple[3] = {run.column[QUAD_SUBJECT][i / links],
								run.column[QUAD_PREDICATE][i / links],
								run.column[QUAD_OBJECT][i / links]};

			if (!automaton_paths_through(automaton, i % links, triple, &starts, &ends))
				continue;
			work_left -= (double) Max(starts.count, 1) * (double) Max(ends.count, 1);
			if (work_left < 0)
				return false;
			for (Size j = 0; j < starts.count * ends.count; j++)
				pair_set_add(pairs, starts.nodes[j / ends.count], ends.nodes[j % ends.count]);
		}
	}
	return true;
}

static Refresh
compute_refresh(Store *store, const StoredClosure *closure)
{
	Automaton *automaton = automaton_of(store, closure);
	PairSet *pairs;

	if (closure->status == CLOSURE_BEHIND)
	{
		pairs = pair_set_create();
		if (add_new_pairs(automaton, store_closure_inserted(store, closure),
						  (double) closure->pairs + EXTRA_INCREMENTAL_WORK, pairs))
			return (Refresh){pairs, false};
		pair_set_free(pairs);
	}
	pairs = pair_set_create();
	if (add_all_pairs(automaton, pairs))
		return (Refresh){pairs, true};
	pair_set_free(pairs);
	return (Refresh){NULL, true};
}

static void
save_refresh(StoredClosure *closure, Refresh refresh)
{
	if (refresh.pairs != NULL)
	{
		store_closure_save(closure, refresh.pairs, refresh.replace);
		pair_set_free(refresh.pairs);
	}
	if (refresh.pairs == NULL || closure->pairs > store_max_closure_pairs)
		store_closure_refuse(closure,
							 psprintf("the closure is too large: it exceeds the limit of %d pairs "
									  "set by sparql_fdw.max_closure_pairs",
									  store_max_closure_pairs));
}

static bool
needs_refresh(const StoredClosure *closure)
{
	return closure->status == CLOSURE_BEHIND || closure->status == CLOSURE_STALE;
}

/* The one that has waited longest. */
static StoredClosure *
next_to_refresh(Store *store)
{
	StoredClosure *next = NULL;
	ListCell *cell;

	foreach(cell, store_closures(store))
	{
		StoredClosure *closure = lfirst(cell);

		if (needs_refresh(closure) && (next == NULL || closure->refreshed_at < next->refreshed_at))
			next = closure;
	}
	return next;
}

/* The worker has other duties, so it does not wait for a long transaction. */
static bool
lock_soon(void)
{
	for (int waited = 0; waited < WORKER_LOCK_WAIT_MS; waited++)
	{
		if (store_try_lock())
			return true;
		CHECK_FOR_INTERRUPTS();
		pg_usleep(1000);
	}
	return false;
}

/*
 * The pairs are computed before the lock is taken, so users wait only while they are written.  If
 * a write affects the closure meanwhile, they are computed again under the lock, or a closure that
 * is often affected would never be current.  But the worker does not keep users waiting for long.
 */
static UpkeepResult
refresh_next(bool on_demand)
{
	Store *store = store_open_latest();
	StoredClosure *seen = next_to_refresh(store);
	StoredClosure *latest = NULL;
	TimestampTz started = GetCurrentTimestamp();
	Refresh refresh;

	if (seen == NULL)
		return UPKEEP_DONE;
	if (!on_demand && store_lock_is_taken())
		return UPKEEP_BUSY;
	refresh = compute_refresh(store, seen);

	if (on_demand)
		store_lock();
	if (on_demand || lock_soon())
	{
		store = store_open_latest();
		latest = store_closure_named(store, seen->name);
	}
	if (latest != NULL && latest->xmin == seen->xmin)
	{
		save_refresh(latest, refresh);
		return UPKEEP_MORE;
	}

	if (refresh.pairs != NULL)
		pair_set_free(refresh.pairs);
	if (latest == NULL || !needs_refresh(latest))
		return on_demand ? UPKEEP_MORE : UPKEEP_BUSY;
	if (!on_demand &&
		(TimestampDifferenceExceeds(started, GetCurrentTimestamp(), QUICK_REFRESH_MS) ||
		 latest->status != seen->status))
		return UPKEEP_BUSY;
	save_refresh(latest, compute_refresh(store, latest));
	return UPKEEP_MORE;
}

UpkeepResult
closure_refresh_step(bool on_demand)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw closure", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	UpkeepResult result = refresh_next(on_demand);

	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
	return result;
}

/* Returns false if the path depends on predicates that it does not name. */
static bool
collect_predicates(const PropertyPath *path, List **predicates)
{
	ListCell *cell;

	check_stack_depth();
	if (path->kind == PATH_LINK)
		*predicates = lappend(*predicates, str_to_cstring(path->iri.text));
	foreach(cell, path->parts)
	{
		if (!collect_predicates(lfirst(cell), predicates))
			return false;
	}
	return path->kind != PATH_NEGATED;
}

static StoredClosure *
make_definition(const char *name, const char *path_text, const char *graph)
{
	ParseOptions options = {.fallback_prefixes = prefixes_lookup};
	const PropertyPath *path = parse_path(str_from_cstring(path_text), &options);
	StoredClosure *closure = palloc0(sizeof(StoredClosure));

	/* The pairs are kept both ways round. */
	while (path->kind == PATH_INVERSE)
		path = linitial(path->parts);
	if (path->kind != PATH_ONE_OR_MORE && path->kind != PATH_ZERO_OR_MORE)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("path \"%s\" does not end in + or *", path_text),
						errhint("Only a repeated path has a closure, such as rdfs:subClassOf+ or "
								"(skos:broader|^skos:narrower)*.")));
	if (graph != NULL)
		iri_check(str_from_cstring(graph));
	closure->name = pstrdup(name);
	closure->path = pstrdup(path_text);
	closure->step = write_path(linitial(path->parts));
	closure->graph = graph ? pstrdup(graph) : NULL;
	if (!collect_predicates(path, &closure->predicates))
		closure->predicates = NIL;
	return closure;
}

static bool
same_definition(const StoredClosure *a, const StoredClosure *b)
{
	return strcmp(a->step, b->step) == 0 &&
		   (a->graph && b->graph ? strcmp(a->graph, b->graph) == 0 : a->graph == b->graph);
}

StoredClosure *
closure_materialize(const char *name, const char *path, const char *graph)
{
	StoredClosure *closure = make_definition(name, path, graph);
	StoredClosure *existing;
	Store *store;

	store_lock();
	store = store_open_latest();
	existing = store_closure_named(store, name);
	if (existing == NULL)
		store_closure_create(store, closure);
	else if (same_definition(existing, closure))
		closure = existing;
	else
		ereport(ERROR,
				(errcode(ERRCODE_DUPLICATE_OBJECT), errmsg("closure \"%s\" already exists", name),
				 errdetail("It is the closure of %s.", existing->path),
				 errhint("Remove it with rdf.drop_path(), or choose another name.")));
	save_refresh(closure, compute_refresh(store, closure));
	return closure;
}

void
closure_drop(const char *name)
{
	StoredClosure *closure;

	store_lock();
	closure = store_closure_named(store_open_latest(), name);
	if (closure == NULL)
		ereport(ERROR,
				(errcode(ERRCODE_UNDEFINED_OBJECT), errmsg("closure \"%s\" does not exist", name),
				 errhint("The view rdf.closures lists them.")));
	store_closure_drop(closure);
}

static Fingerprint
fingerprint_computed(Automaton *automaton)
{
	Fingerprint print = {0};
	NodeList sources = {0};
	NodeList targets = {0};

	automaton_sources(automaton, &sources);
	for (Size i = 0; i < sources.count; i++)
	{
		automaton_reach(automaton, sources.nodes[i], &targets);
		for (Size j = 0; j < targets.count; j++)
			fingerprint_add(&print, (TermId[]){sources.nodes[i], targets.nodes[j]}, 2, 1);
	}
	return print;
}

static Fingerprint
fingerprint_stored(StoreCursor *cursor)
{
	Fingerprint print = {0};
	QuadRun run;

	while (store_cursor_next(cursor, &run))
	{
		for (int i = 0; i < run.count; i++)
			fingerprint_add(
				&print, (TermId[]){run.column[QUAD_SUBJECT][i], run.column[QUAD_OBJECT][i]}, 2, 1);
	}
	return print;
}

void
closure_verify(Store *store)
{
	ListCell *cell;

	foreach(cell, store_closures(store))
	{
		StoredClosure *closure = lfirst(cell);
		Fingerprint computed;

		if (closure->status != CLOSURE_CURRENT)
			continue;
		computed = fingerprint_computed(automaton_of(store, closure));
		for (int by_object = 0; by_object <= 1; by_object++)
		{
			StoreCursor *cursor = store_closure_cursor(store, closure, by_object);

			if (computed.count != (uint64) closure->pairs ||
				!fingerprint_equal(computed, fingerprint_stored(cursor)))
				report_damage("Closure \"%s\" disagrees with the quads.", closure->name);
		}
	}
}
