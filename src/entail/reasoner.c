/*
 * reasoner.c
 *	  Semi-naive forward chaining.
 *
 * Facts become visible one at a time.  Each is tried as every premise that it fits, and joined with
 * the facts before it, so a combination is found once, when its last member arrives.  What a step
 * concludes or wants to load waits until the step is over, which keeps its searches valid.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/hsearch.h"

#include "entail/reasoner.h"

/* The premises that have this predicate and object, with UNBOUND_ID for a variable. */
typedef struct Triggers
{
	TermId key[2];
	List *rules;
	List *premises; /* the position in each */
} Triggers;

typedef struct Conclusion
{
	Triple triple;
	FactOrigin origin;
} Conclusion;

struct Reasoner
{
	FactSet *set;
	HTAB *triggers;

	const SourceGraph *graph; /* NULL once there is nothing more to load */
	HTAB *required;			  /* predicates, and UNBOUND_ID for all */
	List *unloaded;			  /* entries of that table */

	Conclusion *conclusions;
	Size conclusion_count;
	Size conclusion_capacity;

	/* The state of the join, large enough for any rule. */
	TermId *bindings;
	bool *is_joined;
	int join_capacity;
};

static inline bool
is_variable(TermId id)
{
	return id_tag(id) == ID_NONE;
}

static HTAB *
create_table(Size key_size, Size entry_size)
{
	HASHCTL control = {.keysize = key_size, .entrysize = entry_size, .hcxt = CurrentMemoryContext};

	return hash_create("reasoner", 64, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
}

Reasoner *
reasoner_create(FactSet *set, const SourceGraph *graph)
{
	Reasoner *reasoner = palloc0(sizeof(Reasoner));

	reasoner->set = set;
	reasoner->triggers = create_table(2 * sizeof(TermId), sizeof(Triggers));
	reasoner->graph = graph;
	reasoner->required = create_table(sizeof(TermId), sizeof(TermId));
	reasoner->conclusion_capacity = 64;
	reasoner->conclusions = palloc(reasoner->conclusion_capacity * sizeof(Conclusion));
	return reasoner;
}

void
reasoner_require(Reasoner *reasoner, TermId predicate)
{
	bool found;
	TermId *entry;

	if (reasoner->graph == NULL)
		return;
	entry = hash_search(reasoner->required, &predicate, HASH_ENTER, &found);
	if (!found)
		reasoner->unloaded = lappend(reasoner->unloaded, entry);
}

static void
conclude(Reasoner *reasoner, Triple triple, FactOrigin origin)
{
	if (facts_contain(reasoner->set, triple))
		return;

	/* To know whether it is asserted too. */
	reasoner_require(reasoner, triple.ids[QUAD_PREDICATE]);
	if (reasoner->conclusion_count == reasoner->conclusion_capacity)
	{
		Size size = 2 * reasoner->conclusion_capacity * sizeof(Conclusion);

		facts_check_memory(size);
		reasoner->conclusions = repalloc_huge(reasoner->conclusions, size);
		reasoner->conclusion_capacity *= 2;
	}
	reasoner->conclusions[reasoner->conclusion_count++] = (Conclusion){triple, origin};
}

void
reasoner_infer(Reasoner *reasoner, Triple triple)
{
	conclude(reasoner, triple, FACT_INFERRED);
}

static inline Triple
instantiate(const Reasoner *reasoner, const Triple *template)
{
	Triple triple = *template;

	for (int i = 0; i < 3; i++)
	{
		if (is_variable(triple.ids[i]))
			triple.ids[i] = reasoner->bindings[triple.ids[i]];
	}
	return triple;
}

/* The one with the most positions known, and of those the first; -1 if all are joined. */
static inline int
choose_premise(const Reasoner *reasoner, const Rule *rule)
{
	int best = -1;
	int most_known = -1;

	for (int p = 0; p < rule->premise_count; p++)
	{
		Triple triple;
		int known;

		if (reasoner->is_joined[p])
			continue;
		triple = instantiate(reasoner, &rule->triples[p]);

		/* A class has many members, so a known subject is worth more than a known class. */
		known = 3 * (triple.ids[QUAD_SUBJECT] != UNBOUND_ID) +
				(triple.ids[QUAD_PREDICATE] != UNBOUND_ID) +
				(triple.ids[QUAD_OBJECT] == UNBOUND_ID ?
					 0 :
					 (is_variable(rule->triples[p].ids[QUAD_OBJECT]) ? 3 : 1));
		if (known > most_known)
		{
			best = p;
			most_known = known;
		}
	}
	return best;
}

static void join_premises(Reasoner *reasoner, const Rule *rule);

/* If the triple fits the premise, joins the other premises with it. */
static void
join_with(Reasoner *reasoner, const Rule *rule, int premise, const Triple *triple)
{
	const TermId *wanted = rule->triples[premise].ids;
	TermId newly_bound[3];
	int count = 0;
	bool fits = true;

	for (int i = 0; i < 3 && fits; i++)
	{
		if (!is_variable(wanted[i]))
			fits = wanted[i] == triple->ids[i];
		else if (reasoner->bindings[wanted[i]] != UNBOUND_ID)
			fits = reasoner->bindings[wanted[i]] == triple->ids[i];
		else
			reasoner->bindings[newly_bound[count++] = wanted[i]] = triple->ids[i];
	}
	if (fits)
	{
		reasoner->is_joined[premise] = true;
		join_premises(reasoner, rule);
		reasoner->is_joined[premise] = false;
	}
	while (count > 0)
		reasoner->bindings[newly_bound[--count]] = UNBOUND_ID;
}

/*
 * A path is a step and then a path, so transitivity need not begin with a shortcut.  That makes
 * its work grow with the pairs that it finds, not with the cube of a chain's length.
 */
static inline bool
wants_step(const Rule *rule, int premise)
{
	return rule->is_transitivity && premise == rule->premise_count - 2;
}

static void
join_premises(Reasoner *reasoner, const Rule *rule)
{
	int premise = choose_premise(reasoner, rule);
	FactSearch search;
	const Fact *fact;

	CHECK_FOR_INTERRUPTS();
	if (premise < 0)
	{
		for (int i = 0; i < rule->conclusion_count; i++)
			conclude(reasoner, instantiate(reasoner, &rule->triples[rule->premise_count + i]),
					 rule->is_transitivity ? FACT_SHORTCUT : FACT_INFERRED);
		return;
	}

	check_stack_depth();
	search = facts_search(reasoner->set, instantiate(reasoner, &rule->triples[premise]),
						  wants_step(rule, premise));
	if (is_variable(rule->triples[premise].ids[QUAD_PREDICATE]))
		reasoner_require(reasoner, search.pattern.ids[QUAD_PREDICATE]);
	while ((fact = facts_next(&search)) != NULL)
		join_with(reasoner, rule, premise, &fact->triple);
}

static void
add_trigger(Reasoner *reasoner, const Rule *rule, int premise)
{
	const TermId *ids = rule->triples[premise].ids;
	TermId key[2] = {UNBOUND_ID, UNBOUND_ID};
	Triggers *triggers;
	bool found;

	if (!is_variable(ids[QUAD_PREDICATE]))
	{
		key[0] = ids[QUAD_PREDICATE];
		key[1] = is_variable(ids[QUAD_OBJECT]) ? UNBOUND_ID : ids[QUAD_OBJECT];
		reasoner_require(reasoner, key[0]);
	}
	triggers = hash_search(reasoner->triggers, key, HASH_ENTER, &found);
	triggers->rules = lappend(found ? triggers->rules : NIL, unconstify(Rule *, rule));
	triggers->premises = lappend_int(found ? triggers->premises : NIL, premise);
}

void
reasoner_add_rule(Reasoner *reasoner, const Rule *rule)
{
	int needed = Max(rule->variable_count + 1, rule->premise_count);

	if (needed > reasoner->join_capacity)
	{
		reasoner->join_capacity = 2 * needed;
		reasoner->bindings = palloc0(reasoner->join_capacity * sizeof(TermId));
		reasoner->is_joined = palloc0(reasoner->join_capacity * sizeof(bool));
	}
	for (int premise = 0; premise < rule->premise_count; premise++)
		add_trigger(reasoner, rule, premise);
	if (rule->premise_count == 0 || reasoner->set->visible > 0)
		join_premises(reasoner, rule);
}

static void
fire_triggers(Reasoner *reasoner, const Fact *fact, TermId predicate, TermId object)
{
	Triggers *triggers =
		hash_search(reasoner->triggers, (TermId[]){predicate, object}, HASH_FIND, NULL);
	ListCell *rule;
	ListCell *premise;

	if (triggers == NULL)
		return;
	forboth(rule, triggers->rules, premise, triggers->premises)
	{
		if (fact->origin != FACT_SHORTCUT || !wants_step(lfirst(rule), lfirst_int(premise)))
			join_with(reasoner, lfirst(rule), lfirst_int(premise), &fact->triple);
	}
}

static void
finish_step(Reasoner *reasoner)
{
	while (reasoner->unloaded != NIL && reasoner->graph != NULL)
	{
		TermId predicate = *(TermId *) llast(reasoner->unloaded);

		reasoner->unloaded = list_delete_last(reasoner->unloaded);
		graph_load(reasoner->graph, triple_of(UNBOUND_ID, predicate, UNBOUND_ID), reasoner->set);
		if (predicate == UNBOUND_ID)
			reasoner->graph = NULL;
	}
	for (Size i = 0; i < reasoner->conclusion_count; i++)
		facts_add(reasoner->set, reasoner->conclusions[i].triple, reasoner->conclusions[i].origin);
	reasoner->conclusion_count = 0;
}

void
reasoner_run(Reasoner *reasoner)
{
	for (;;)
	{
		const Fact *fact;

		finish_step(reasoner);
		fact = facts_advance(reasoner->set);
		if (fact == NULL)
			return;
		fire_triggers(reasoner, fact, UNBOUND_ID, UNBOUND_ID);
		fire_triggers(reasoner, fact, fact->triple.ids[QUAD_PREDICATE], UNBOUND_ID);
		fire_triggers(reasoner, fact, fact->triple.ids[QUAD_PREDICATE],
					  fact->triple.ids[QUAD_OBJECT]);
	}
}
