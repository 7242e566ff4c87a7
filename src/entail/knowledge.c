/*
 * knowledge.c
 *	  Runs a regime's rules over a graph, or over its schema alone, and caches the result.
 */
#include "postgres.h"

#include "lib/ilist.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "entail/knowledge.h"
#include "entail/rules.h"

#define MAX_CACHED 64

typedef struct CacheEntry
{
	dlist_node node;
	MemoryContext context;
	uint64 version;
	Entailment regime;
	bool whole;
	SourceGraph graph;
	Knowledge knowledge;
} CacheEntry;

/* The most recently used first. */
static dlist_head cache = DLIST_STATIC_INIT(cache);

static inline Triple
triples_with(TermId predicate, TermId object)
{
	return triple_of(UNBOUND_ID, predicate, object);
}

/* There are infinitely many, so only those that the graph uses get their axioms. */
static void
add_membership_axioms(Reasoner *reasoner, const Knowledge *knowledge)
{
	const Vocabulary *v = &knowledge->vocabulary;

	for (int32 i = 0; i < knowledge->predicates.count; i++)
	{
		TermId p = knowledge->predicates.facts[i].triple.ids[QUAD_SUBJECT];

		if (!graph_is_membership_property(v->store, p))
			continue;
		reasoner_infer(reasoner, triple_of(p, v->type, v->membership_property));
		reasoner_infer(reasoner, triple_of(p, v->domain, v->resource));
		reasoner_infer(reasoner, triple_of(p, v->range, v->resource));
	}
}

static void
load_once(const SourceGraph *graph, Triple pattern, FactSet *loaded, FactSet *set)
{
	if (facts_contain(loaded, pattern))
		return;
	facts_add(loaded, pattern, FACT_ASSERTED);
	graph_load(graph, pattern, set);
}

/* The subjects of the facts with this predicate and one of these objects. */
static FactSet
find_subjects(const FactSet *set, TermId predicate, const FactSet *objects)
{
	FactSet subjects = {0};

	for (int32 i = 0; i < objects->count; i++)
	{
		FactSearch search = facts_search(
			set, triples_with(predicate, objects->facts[i].triple.ids[QUAD_SUBJECT]), false);
		const Fact *fact;

		while ((fact = facts_next(&search)) != NULL)
			facts_add(&subjects, triple_of(fact->triple.ids[QUAD_SUBJECT], UNBOUND_ID, UNBOUND_ID),
					  FACT_INFERRED);
	}
	return subjects;
}

/*
 * Being a datatype or a membership property adds to the schema, so the triples that can make
 * something one belong to it.  OWL's vocabulary has such: the range of owl:onDatatype, for one.
 */
static void
load_members(const SourceGraph *graph, Knowledge *knowledge, TermId class, FactSet *loaded)
{
	const Vocabulary *v = &knowledge->vocabulary;
	TermId relations[] = {v->domain, v->range};
	FactSet *set = &knowledge->facts;
	FactSet top = {0};
	FactSet classes;

	facts_add(&top, triple_of(class, UNBOUND_ID, UNBOUND_ID), FACT_INFERRED);
	classes = find_subjects(set, v->sub_class_of, &top);
	for (int32 i = 0; i < classes.count; i++)
		load_once(graph, triples_with(UNBOUND_ID, classes.facts[i].triple.ids[QUAD_SUBJECT]),
				  loaded, set);
	for (int r = 0; r < lengthof(relations); r++)
	{
		FactSet declared = find_subjects(set, relations[r], &classes);
		FactSet properties = find_subjects(set, v->sub_property_of, &declared);

		for (int32 i = 0; i < properties.count; i++)
			load_once(graph, triples_with(properties.facts[i].triple.ids[QUAD_SUBJECT], UNBOUND_ID),
					  loaded, set);
	}
}

/* The class hierarchy may be huge, so this takes only the part above the classes found so far. */
static void
close_schema(Reasoner *reasoner, const SourceGraph *graph, Knowledge *knowledge)
{
	const Vocabulary *v = &knowledge->vocabulary;
	FactSet *set = &knowledge->facts;
	FactSet loaded = {0};
	int32 examined = 0;

	graph_load(graph, triples_with(v->sub_property_of, UNBOUND_ID), set);
	graph_load(graph, triples_with(v->domain, UNBOUND_ID), set);
	graph_load(graph, triples_with(v->range, UNBOUND_ID), set);

	for (reasoner_run(reasoner); examined < set->count; reasoner_run(reasoner))
	{
		for (int32 end = set->count; examined < end; examined++)
		{
			Triple triple = set->facts[examined].triple;

			if (triple.ids[QUAD_PREDICATE] == v->type && triple.ids[QUAD_OBJECT] == v->class)
				graph_load(graph, triple_of(triple.ids[QUAD_SUBJECT], v->sub_class_of, UNBOUND_ID),
						   set);
		}
		if (examined < set->count)
			continue;
		load_members(graph, knowledge, v->datatype, &loaded);
		load_members(graph, knowledge, v->membership_property, &loaded);
	}
}

static int
count_facts(const Knowledge *knowledge, Triple pattern)
{
	FactSearch search = facts_search(&knowledge->facts, pattern, false);
	int count = 0;

	while (facts_next(&search) != NULL)
		count++;
	return count;
}

/*
 * Rewriting a query relies on the data's never adding to the schema.  That fails if the graph says
 * more of RDFS's own terms than the axioms do.  Each count below is that of the axioms.
 */
static bool
redefines_rdfs(const Knowledge *knowledge)
{
	const Vocabulary *v = &knowledge->vocabulary;
	TermId core[] = {v->type, v->sub_class_of, v->sub_property_of, v->domain, v->range};

	for (int i = 0; i < lengthof(core); i++)
	{
		if (count_facts(knowledge, triple_of(core[i], v->sub_property_of, UNBOUND_ID)) > 1 ||
			count_facts(knowledge, triple_of(core[i], v->domain, UNBOUND_ID)) > 1 ||
			count_facts(knowledge, triple_of(core[i], v->range, UNBOUND_ID)) > 1 ||
			(core[i] != v->type &&
			 count_facts(knowledge, triples_with(v->sub_property_of, core[i])) > 1))
			return true;
	}
	return count_facts(knowledge, triple_of(v->resource, v->sub_class_of, UNBOUND_ID)) > 1 ||
		   facts_contain(&knowledge->facts, triple_of(v->property, v->sub_class_of, v->datatype)) ||
		   facts_contain(&knowledge->facts,
						 triple_of(v->property, v->sub_class_of, v->membership_property));
}

static void
infer_rdf(bool whole, Knowledge *knowledge)
{
	Reasoner *reasoner = reasoner_create(&knowledge->facts, NULL);
	Vocabulary *v = &knowledge->vocabulary;

	rules_add_rdf_axioms(reasoner, v);
	for (int32 i = 0; whole && i < knowledge->predicates.count; i++)
		reasoner_infer(reasoner, triple_of(knowledge->predicates.facts[i].triple.ids[QUAD_SUBJECT],
										   v->type, v->property));
	reasoner_run(reasoner);
}

static void
infer_rdfs(const SourceGraph *graph, bool whole, Knowledge *knowledge)
{
	Reasoner *reasoner = reasoner_create(&knowledge->facts, NULL);

	rules_add_rdfs(reasoner, &knowledge->vocabulary);
	knowledge->is_schema_only = true;
	if (!graph->is_all_named)
	{
		add_membership_axioms(reasoner, knowledge);
		close_schema(reasoner, graph, knowledge);
		if (whole || redefines_rdfs(knowledge))
		{
			knowledge->is_schema_only = false;
			graph_load(graph, triples_with(UNBOUND_ID, UNBOUND_ID), &knowledge->facts);
		}
	}
	reasoner_run(reasoner);
}

static bool
facts_mention(const FactSet *set, TermId id)
{
	for (QuadPosition position = 0; position < QUAD_GRAPH; position++)
	{
		Triple pattern = triple_of(UNBOUND_ID, UNBOUND_ID, UNBOUND_ID);
		FactSearch search;

		pattern.ids[position] = id;
		search = facts_search(set, pattern, false);
		if (facts_next(&search) != NULL)
			return true;
	}
	return false;
}

/* Rules make no new terms, so only those that they name can be missing from the graph. */
static void
find_own_terms(Knowledge *knowledge, Entailment regime)
{
	const Vocabulary *v = &knowledge->vocabulary;

	for (int32 i = 0; i < v->named.count; i++)
	{
		TermId id = v->named.facts[i].triple.ids[QUAD_SUBJECT];

		if (id_is_resource(id) && (facts_mention(&knowledge->facts, id) ||
								   (regime == ENTAILMENT_OWL_RL && id == v->same_as)))
			facts_add(&knowledge->own_terms, v->named.facts[i].triple, FACT_INFERRED);
	}
}

static void
infer(const SourceGraph *graph, Entailment regime, bool whole, Knowledge *knowledge)
{
	Reasoner *reasoner;

	vocabulary_init(&knowledge->vocabulary, graph->store);
	for (TermId p = UNBOUND_ID; (p = graph_next_predicate(graph, p)) != UNBOUND_ID;)
		facts_add(&knowledge->predicates, triple_of(p, UNBOUND_ID, UNBOUND_ID), FACT_ASSERTED);

	if (regime == ENTAILMENT_RDFS)
		infer_rdfs(graph, whole, knowledge);
	else if (regime == ENTAILMENT_OWL_RL)
	{
		reasoner = reasoner_create(&knowledge->facts, graph->is_all_named ? NULL : graph);
		rules_run_owl_rl(reasoner, &knowledge->facts, &knowledge->vocabulary);
	}
	else
		infer_rdf(whole, knowledge);
	find_own_terms(knowledge, regime);
}

static bool
entry_serves(const CacheEntry *entry, const SourceGraph *graph, Entailment regime, bool whole)
{
	return entry->regime == regime && entry->whole == whole &&
		   entry->graph.is_all_named == graph->is_all_named && entry->graph.count == graph->count &&
		   (graph->count == 0 ||
			memcmp(entry->graph.names, graph->names, graph->count * sizeof(TermId)) == 0);
}

/* Also drops what is out of date, or does not fit. */
static CacheEntry *
find_entry(const SourceGraph *graph, Entailment regime, bool whole)
{
	uint64 version = store_version(graph->store);
	CacheEntry *found = NULL;
	dlist_mutable_iter iter;
	Size bytes = 0;
	int count = 0;

	dlist_foreach_modify(iter, &cache)
	{
		CacheEntry *entry = dlist_container(CacheEntry, node, iter.cur);

		bytes += MemoryContextMemAllocated(entry->context, true);
		if (entry->version == version && entry_serves(entry, graph, regime, whole))
			found = entry;
		else if (entry->version != version || ++count >= MAX_CACHED ||
				 bytes / 1024 > entailment_memory)
		{
			dlist_delete(&entry->node);
			MemoryContextDelete(entry->context);
		}
	}
	return found;
}

/* It belongs to the caller's context until it is whole, so that an error leaves nothing. */
static CacheEntry *
make_entry(const SourceGraph *graph, Entailment regime, bool whole)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "entailment", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	CacheEntry *entry = palloc0(sizeof(CacheEntry));
	TermId *names = palloc(graph->count * sizeof(TermId));

	for (int i = 0; i < graph->count; i++)
		names[i] = graph->names[i];
	*entry = (CacheEntry){.context = context,
						  .version = store_version(graph->store),
						  .regime = regime,
						  .whole = whole,
						  .graph = {NULL, names, graph->count, graph->is_all_named}};
	infer(graph, regime, whole, &entry->knowledge);

	MemoryContextSwitchTo(caller);
	MemoryContextSetParent(context, TopMemoryContext);
	dlist_push_head(&cache, &entry->node);
	return entry;
}

const Knowledge *
knowledge_get(const SourceGraph *graph, Entailment regime, bool whole)
{
	CacheEntry *entry = find_entry(graph, regime, whole);

	if (entry == NULL)
		entry = make_entry(graph, regime, whole);
	dlist_move_head(&cache, &entry->node);
	entry->knowledge.vocabulary.store = graph->store;
	return &entry->knowledge;
}

static void
note_graphs(Store *store, QuadOrder order, const TermId *keys, int nkeys, FactSet *graphs)
{
	StoreCursor *cursor = store_cursor_open(store, order, 1 << QUAD_GRAPH);
	QuadRun run;

	store_cursor_seek(cursor, keys, keys, nkeys);
	while (store_cursor_next(cursor, &run))
	{
		CHECK_FOR_INTERRUPTS();
		for (int i = 0; i < run.count; i++)
			facts_add(graphs, triple_of(run.column[QUAD_GRAPH][i], UNBOUND_ID, UNBOUND_ID),
					  FACT_ASSERTED);
	}
	store_cursor_close(cursor);
}

static bool
is_owl_term(Store *store, TermId id)
{
	Term term;

	return id_tag(id) == ID_IRI && store_lookup(store, id, &term) &&
		   str_starts_with(term.text, STR(OWL_NS));
}

/* Those that give something an OWL class, such as owl:TransitiveProperty. */
static void
note_graphs_with_owl_types(const Vocabulary *v, FactSet *graphs)
{
	StoreCursor *cursor = store_cursor_open(v->store, ORDER_POSG, 1 << QUAD_OBJECT);
	TermId low[] = {v->type, UNBOUND_ID};
	TermId high[] = {v->type, MAX_TERM_ID};
	QuadRun run;

	for (;; low[1]++)
	{
		CHECK_FOR_INTERRUPTS();
		store_cursor_seek(cursor, low, high, lengthof(low));
		if (!store_cursor_next(cursor, &run))
			break;
		low[1] = run.column[QUAD_OBJECT][0];
		if (is_owl_term(v->store, low[1]))
			note_graphs(v->store, ORDER_POSG, low, lengthof(low), graphs);
	}
	store_cursor_close(cursor);
}

void
knowledge_find_schema_graphs(Store *store, Entailment regime, FactSet *graphs)
{
	SourceGraph all = {.store = store, .is_all_named = true};
	Vocabulary v;

	*graphs = (FactSet){0};
	if (regime == ENTAILMENT_RDF)
		return;
	vocabulary_init(&v, store);
	for (TermId p = UNBOUND_ID; (p = graph_next_predicate(&all, p)) != UNBOUND_ID;)
	{
		if (p == v.sub_class_of || p == v.sub_property_of || p == v.domain || p == v.range ||
			(regime == ENTAILMENT_RDFS ? graph_is_membership_property(store, p) :
										 is_owl_term(store, p)))
			note_graphs(store, ORDER_POSG, &p, 1, graphs);
	}
	if (regime == ENTAILMENT_OWL_RL)
		note_graphs_with_owl_types(&v, graphs);
	else
	{
		note_graphs(store, ORDER_OSPG, &v.datatype, 1, graphs);
		note_graphs(store, ORDER_OSPG, &v.membership_property, 1, graphs);
	}
}
