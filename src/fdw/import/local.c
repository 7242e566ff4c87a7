/*
 * local.c
 *	  Profiles a graph of the local store exactly, in one pass in order of subject.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "fdw/import/source.h"
#include "store/store.h"

typedef struct KnownIri
{
	TermId id; /* the hash key */
	const char *iri;
} KnownIri;

typedef struct LocalScan
{
	Profile *profile;
	Store *store;
	MemoryContext context;
	HTAB *iris; /* predicates and classes */
	TermId type_id;

	TermId subject;
	List *classes; /* of the subject */
	int64 untyped_subjects;
} LocalScan;

static const char *
iri_of(LocalScan *scan, TermId id)
{
	bool found;
	KnownIri *known = hash_search(scan->iris, &id, HASH_ENTER, &found);

	if (!found)
	{
		Term term;

		store_decode(scan->store, &id, 1, &term);
		known->iri = profile_intern(scan->profile, term.text);
	}
	return known->iri;
}

static void
end_subject(LocalScan *scan)
{
	if (scan->classes == NIL && scan->subject != UNBOUND_ID)
		scan->untyped_subjects++;
	profile_end_instance(scan->profile, scan->classes);
	list_free(scan->classes);
	scan->classes = NIL;
}

static void
add_class(LocalScan *scan, TermId id)
{
	ClassProfile *class = profile_class(scan->profile, iri_of(scan, id));
	MemoryContext caller = MemoryContextSwitchTo(scan->context);

	class->instances++;
	scan->classes = lappend(scan->classes, class);
	MemoryContextSwitchTo(caller);
}

/* Only literals are decoded, since an id tells all that matters about any other term. */
static Term *
decode_objects(LocalScan *scan, const QuadRun *run)
{
	const TermId *objects = run->column[QUAD_OBJECT];
	TermId *literals = palloc(sizeof(TermId) * run->count);
	Term *terms = palloc(sizeof(Term) * run->count);

	for (int i = 0; i < run->count; i++)
		literals[i] = id_tag(objects[i]) > ID_IRI ? objects[i] : UNBOUND_ID;
	store_decode(scan->store, literals, run->count, terms);
	for (int i = 0; i < run->count; i++)
		if (literals[i] == UNBOUND_ID)
			terms[i].kind = id_tag(objects[i]) == ID_IRI ? TERM_IRI : TERM_BLANK;
	return terms;
}

static void
read_run(LocalScan *scan, const QuadRun *run)
{
	Term *objects = decode_objects(scan, run);

	for (int i = 0; i < run->count; i++)
	{
		TermId predicate = run->column[QUAD_PREDICATE][i];

		if (run->column[QUAD_SUBJECT][i] != scan->subject)
		{
			end_subject(scan);
			scan->subject = run->column[QUAD_SUBJECT][i];
		}
		if (predicate == scan->type_id && objects[i].kind == TERM_IRI)
			add_class(scan, run->column[QUAD_OBJECT][i]);
		profile_add_value(scan->profile, iri_of(scan, predicate), &objects[i]);
	}
}

static TermId
find_graph(Store *store, const Term *graph)
{
	TermId id;

	if (graph->kind == TERM_UNBOUND)
		return DEFAULT_GRAPH_ID;
	id = store_find_term(store, graph);
	if (id == UNBOUND_ID || !store_has_graph(store, id))
		ereport(ERROR, errcode(ERRCODE_FDW_SCHEMA_NOT_FOUND),
				errmsg("graph %s does not exist in the local store", term_to_cstring(graph)),
				errhint("The view rdf.graphs lists the graphs."));
	return id;
}

void
local_profile(ImportSource *source)
{
	HASHCTL control = {
		.keysize = sizeof(TermId), .entrysize = sizeof(KnownIri), .hcxt = CurrentMemoryContext};
	MemoryContext scratch = AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw profile run",
												  ALLOCSET_DEFAULT_SIZES);
	Term type = term_iri(STR(RDF_NS "type"));
	LocalScan scan = {source->profile, store_open(GetActiveSnapshot()), CurrentMemoryContext};
	TermId graph = find_graph(scan.store, &source->graph);
	StoreCursor *cursor = store_cursor_open(
		scan.store, ORDER_GSPO, 1 << QUAD_SUBJECT | 1 << QUAD_PREDICATE | 1 << QUAD_OBJECT);
	QuadRun run;

	scan.type_id = store_find_term(scan.store, &type);
	scan.iris = hash_create("sparql_fdw profile IRIs", 256, &control,
							HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	store_cursor_seek(cursor, &graph, &graph, 1);
	while (store_cursor_next(cursor, &run))
	{
		CHECK_FOR_INTERRUPTS();
		MemoryContextSwitchTo(scratch);
		read_run(&scan, &run);
		MemoryContextSwitchTo(scan.context);
		MemoryContextReset(scratch);
	}
	end_subject(&scan);
	store_close(scan.store);

	if (scan.untyped_subjects > 0)
		ereport(NOTICE,
				errmsg_plural("%lld subject has no class, and is in no table",
							  "%lld subjects have no class, and are in no table",
							  scan.untyped_subjects, (long long) scan.untyped_subjects),
				errhint("rdf.quads shows every triple."));
}
