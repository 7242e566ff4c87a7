/*
 * expand.c
 *	  Turns a triple pattern into a union: the asserted triples, the facts that were inferred ahead,
 *	  and a pattern for each rule that was left to the query.
 *
 * Under RDFS the known facts are the closure of the schema, and are written into the query as
 * VALUES.  The class hierarchy is followed by a path, so a materialized closure serves it.  A
 * branch that the store shows to be empty is left out, and most patterns stay as they were.
 *
 * Here a NULL pattern has no solutions, and no variable is in two positions.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/build.h"
#include "entail/expand.h"

#define ANY UNBOUND_ID

/* No fact has this id: it is that of a constant which nothing mentions. */
#define UNKNOWN_ID MAX_TERM_ID

/* A position in a pattern, with the id of its constant or ANY. */
typedef struct Slot
{
	Atom atom;
	TermId id;
} Slot;

typedef struct Expansion
{
	const SourceGraph *graph;
	const FactSet *facts;
	const FactSet *predicates;
	const FactSet *own_terms;
	const Vocabulary *v;
	VarTable *vars;
	const Bitmapset *joined;
	bool omits_chains; /* of asserted rdfs:subClassOf triples */
	bool repeats;
} Expansion;

static Slot
slot_of_atom(const Expansion *e, Atom atom)
{
	TermId id = atom.var == NO_VAR ? vocabulary_find(e->v, &atom.term) : ANY;

	return (Slot){atom, atom.var == NO_VAR && id == UNBOUND_ID ? UNKNOWN_ID : id};
}

static Slot
constant(const Expansion *e, TermId id)
{
	Term term;

	vocabulary_decode(e->v, &id, 1, &term);
	return (Slot){atom_term(term), id};
}

static Slot
fresh(const Expansion *e)
{
	return (Slot){atom_variable(vars_add_hidden(e->vars)), ANY};
}

static inline bool
admits(Slot slot, TermId id)
{
	return slot.id == ANY || slot.id == id;
}

static Pattern *
asserted(Slot subject, Slot predicate, Slot object)
{
	return pattern_bgp(list_make1(triple_make(subject.atom, predicate.atom, object.atom)));
}

static Pattern *
both(Pattern *a, Pattern *b)
{
	return a == NULL || b == NULL ? NULL : pattern_join(a, b);
}

static Pattern *
either(Pattern *a, Pattern *b)
{
	return a == NULL ? b : (b == NULL ? a : pattern_union(list_make2(a, b)));
}

/* The pattern, with the slot's variable bound to a term; or nothing, if it is another constant. */
static Pattern *
fixing(const Expansion *e, Pattern *pattern, Slot slot, TermId id)
{
	Term *term;

	if (pattern == NULL || !admits(slot, id))
		return NULL;
	if (slot.id != ANY)
		return pattern;

	/* Unlike BIND, this lets the engine skip the pattern where the variable has another value. */
	term = palloc(sizeof(Term));
	vocabulary_decode(e->v, &id, 1, term);
	return both(pattern_values(list_make1_int(slot.atom.var), list_make1(term)), pattern);
}

/* A literal is never a subject. */
static Pattern *
unless_literal(Pattern *pattern, Slot slot)
{
	if (pattern == NULL || slot.id != ANY)
		return slot.atom.term.kind == TERM_LITERAL ? NULL : pattern;
	return pattern_filter(pattern,
						  expr_call1(FN_NOT, expr_call1(FN_IS_LITERAL, expr_atom(slot.atom))));
}

static bool
graph_has(const Expansion *e, TermId predicate, TermId object)
{
	return object != UNKNOWN_ID && graph_contains(e->graph, triple_of(ANY, predicate, object));
}

static inline bool
is_in_use(const Expansion *e, TermId predicate)
{
	return facts_contain(e->predicates, triple_of(predicate, ANY, ANY));
}

/* The rows that fit the slots, as VALUES for the variables among them. */
static Pattern *
table(const Expansion *e, const FactSet *rows, const Slot *slots, int width)
{
	TermId *ids = palloc_extended(sizeof(TermId) * width * rows->count, MCXT_ALLOC_HUGE);
	Term *terms;
	List *vars = NIL;
	List *values = NIL;
	int count = 0;

	for (int i = 0; i < width; i++)
	{
		if (slots[i].id == ANY)
			vars = lappend_int(vars, slots[i].atom.var);
	}
	for (int row = 0; row < rows->count; row++)
	{
		for (int i = 0; i < width; i++)
		{
			if (slots[i].id == ANY)
				ids[count++] = rows->facts[row].triple.ids[i];
		}
	}
	if (rows->count == 0 || vars == NIL)
		return rows->count == 0 ? NULL : pattern_bgp(NIL);

	terms = palloc_extended(sizeof(Term) * count, MCXT_ALLOC_HUGE);
	vocabulary_decode(e->v, ids, count, terms);
	for (int i = 0; i < count; i += list_length(vars))
		values = lappend(values, &terms[i]);
	return pattern_values(vars, values);
}

static inline void
add_pair(FactSet *pairs, TermId first, TermId second)
{
	CHECK_FOR_INTERRUPTS();
	facts_add(pairs, triple_of(first, second, ANY), FACT_INFERRED);
}

/*
 * A table of pairs, whose first column is for the caller to join through "link".  That becomes a
 * constant if there is only one pair, as there usually is.
 */
static Pattern *
link_table(const Expansion *e, const FactSet *pairs, Slot *link, Slot second)
{
	*link = pairs->count == 1 ? constant(e, pairs->facts[0].triple.ids[0]) : fresh(e);
	return table(e, pairs, (Slot[]){*link, second}, 2);
}

static inline FactSearch
search(const Expansion *e, TermId subject, TermId predicate, TermId object)
{
	return facts_search(e->facts, triple_of(subject, predicate, object), false);
}

/* Those that are RDF triples, and are not asserted. */
static Pattern *
inferred(const Expansion *e, Slot s, Slot p, Slot o)
{
	FactSearch facts = search(e, s.id, p.id, o.id);
	FactSet rows = {0};
	const Fact *fact;

	while ((fact = facts_next(&facts)) != NULL)
	{
		CHECK_FOR_INTERRUPTS();
		if (fact_is_new_triple(fact))
			facts_add(&rows, fact->triple, FACT_INFERRED);
	}
	return table(e, &rows, (Slot[]){s, p, o}, 3);
}

/* Every IRI and blank node of the graph. */
static Pattern *
terms(Expansion *e, Slot x)
{
	e->repeats = true;
	return either(either(asserted(x, fresh(e), fresh(e)), asserted(fresh(e), x, fresh(e))),
				  unless_literal(asserted(fresh(e), fresh(e), x), x));
}

/* With those that only entailed triples have. */
static Pattern *
entailed_terms(Expansion *e, Slot x)
{
	if (x.id == ANY)
		return either(terms(e, x), table(e, e->own_terms, &x, 1));
	return facts_contain(e->own_terms, triple_of(x.id, ANY, ANY)) ? pattern_bgp(NIL) : terms(e, x);
}

/* The pairs (x, x) for each x that "members" finds, from the end that is likely to be known. */
static Pattern *
reflexive(Expansion *e, Pattern *(*members)(Expansion *, Slot), Slot s, Slot o)
{
	bool from_object = s.id == ANY && (o.id != ANY || !bms_is_member(s.atom.var, e->joined));
	Slot x = from_object ? o : s;
	Slot other = from_object ? s : o;
	Pattern *pattern;

	if (x.id == UNKNOWN_ID || !admits(other, x.id) || (pattern = members(e, x)) == NULL)
		return NULL;
	return other.id != ANY ? pattern : pattern_extend(pattern, other.atom.var, expr_atom(x.atom));
}

static Pattern *
predicates(Expansion *e, Slot x)
{
	e->repeats = true;
	return asserted(fresh(e), x, fresh(e));
}

/* rdfs7: the triples of the proper subproperties. */
static Pattern *
inherited(Expansion *e, Slot s, Slot p, Slot o)
{
	FactSearch facts = search(e, ANY, e->v->sub_property_of, p.id);
	FactSet pairs = {0};
	const Fact *fact;
	Pattern *pattern;
	Slot link;

	while ((fact = facts_next(&facts)) != NULL)
	{
		const TermId *ids = fact->triple.ids;

		if (ids[0] != ids[2] && id_tag(ids[2]) == ID_IRI && is_in_use(e, ids[0]))
			add_pair(&pairs, ids[0], ids[2]);
	}
	pattern = link_table(e, &pairs, &link, p);
	e->repeats |= pattern != NULL;
	return both(pattern, asserted(s, link, o));
}

/* By rdf:type or a subproperty of it. */
static Pattern *
stated_types(Expansion *e, Slot x, Slot c)
{
	Slot type = constant(e, e->v->type);

	return either(asserted(x, type, c), inherited(e, x, type, c));
}

static Pattern *
hierarchy(Expansion *e, Slot below, PathKind kind, Slot above)
{
	PropertyPath *step = path_link(constant(e, e->v->sub_class_of).atom.term);

	e->repeats = true;
	return pattern_path(e->vars, below.atom, path_make(kind, list_make1(step)), above.atom);
}

/* rdfs9, by asserted triples alone. */
static Pattern *
hierarchy_types(Expansion *e, Slot x, Slot c)
{
	Slot stated;

	if (!graph_has(e, e->v->sub_class_of, c.id))
		return stated_types(e, x, c);
	stated = fresh(e);
	return both(stated_types(e, x, stated), hierarchy(e, stated, PATH_ZERO_OR_MORE, c));
}

static bool
has_axioms(const Expansion *e, TermId class)
{
	return facts_contain(e->facts, triple_of(class, e->v->type, e->v->datatype)) ||
		   str_starts_with(constant(e, class).atom.term.text, STR(RDF_NS)) ||
		   class == e->v->datatype || class == e->v->membership_property;
}

/*
 * The subclass links that no triple states, such as that from rdf:Bag to rdfs:Container, or from a
 * datatype to rdfs:Literal.  Those to rdfs:Resource are dealt with apart.
 */
static Pattern *
implicit_superclasses(Expansion *e, Slot *below, Slot above)
{
	FactSearch facts = search(e, ANY, e->v->sub_class_of, above.id);
	FactSet pairs = {0};
	const Fact *fact;

	while ((fact = facts_next(&facts)) != NULL)
	{
		const TermId *ids = fact->triple.ids;

		if (fact->origin != FACT_ASSERTED && ids[0] != ids[2] && ids[2] != e->v->resource &&
			has_axioms(e, ids[0]) && graph_has(e, ANY, ids[0]))
			add_pair(&pairs, ids[0], ids[2]);
	}
	e->repeats |= pairs.count > 0;
	return link_table(e, &pairs, below, above);
}

static bool
note_predicate(Triple triple, void *predicates)
{
	add_pair(predicates, triple.ids[QUAD_PREDICATE], ANY);
	return true;
}

/* Where a chain of known facts with these predicates leads, or with "backward", where it starts. */
static FactSet
follow(const Expansion *e, TermId from, const TermId *chain, int length, bool backward)
{
	FactSet reached = {0};

	add_pair(&reached, from, ANY);
	for (int step = 0; step < length; step++)
	{
		FactSet next = {0};

		for (int32 i = 0; i < reached.count; i++)
		{
			TermId node = reached.facts[i].triple.ids[0];
			FactSearch facts = backward ? search(e, ANY, chain[length - 1 - step], node) :
										  search(e, node, chain[step], ANY);
			const Fact *fact;

			while ((fact = facts_next(&facts)) != NULL)
				add_pair(&next, fact->triple.ids[backward ? QUAD_SUBJECT : QUAD_OBJECT], ANY);
		}
		reached = next;
	}
	return reached;
}

/* The pairs of a predicate and a class that its domain or range entails, from the known end. */
static void
find_signatures(const Expansion *e, TermId relation, Slot x, Slot c, FactSet *pairs)
{
	TermId chain[] = {e->v->sub_property_of, relation, e->v->sub_class_of};
	FactSet own = {0};
	const FactSet *candidates = x.id == ANY ? e->predicates : &own;

	if (c.id != ANY)
	{
		own = follow(e, c.id, chain, lengthof(chain), true);
		for (int32 i = 0; i < own.count && c.id != e->v->resource; i++)
		{
			if (is_in_use(e, own.facts[i].triple.ids[0]))
				add_pair(pairs, own.facts[i].triple.ids[0], c.id);
		}
		return;
	}

	if (x.id != ANY && x.id != UNKNOWN_ID)
		graph_visit(e->graph,
					relation == e->v->domain ? triple_of(x.id, ANY, ANY) :
											   triple_of(ANY, ANY, x.id),
					note_predicate, &own);
	for (int32 i = 0; i < candidates->count; i++)
	{
		TermId predicate = candidates->facts[i].triple.ids[0];
		FactSet classes = follow(e, predicate, chain, lengthof(chain), false);

		for (int32 j = 0; j < classes.count; j++)
		{
			if (classes.facts[j].triple.ids[0] != e->v->resource)
				add_pair(pairs, predicate, classes.facts[j].triple.ids[0]);
		}
	}
}

/* rdfs2 or rdfs3, through subproperties and superclasses. */
static Pattern *
signature_types(Expansion *e, TermId relation, Slot x, Slot c)
{
	FactSet pairs = {0};
	Pattern *pattern;
	Slot link;

	find_signatures(e, relation, x, c, &pairs);
	pattern = link_table(e, &pairs, &link, c);
	e->repeats |= pattern != NULL;
	if (relation == e->v->domain)
		return both(pattern, asserted(x, link, fresh(e)));
	return both(pattern, unless_literal(asserted(fresh(e), link, x), x));
}

/* rdf1, through superclasses. */
static Pattern *
predicate_types(Expansion *e, Slot x, Slot c)
{
	FactSearch facts = search(e, e->v->property, e->v->sub_class_of, c.id);
	FactSet classes = {0};
	const Fact *fact;

	while ((fact = facts_next(&facts)) != NULL)
	{
		if (fact->triple.ids[2] != e->v->resource)
			add_pair(&classes, fact->triple.ids[2], ANY);
	}
	return classes.count == 0 ? NULL : both(predicates(e, x), table(e, &classes, &c, 1));
}

/* The rdf:type triples, less those among the known facts. */
static Pattern *
types(Expansion *e, Slot x, Slot c)
{
	Pattern *pattern = hierarchy_types(e, x, c);
	Slot below;
	Pattern *links = implicit_superclasses(e, &below, c);

	if (links != NULL)
		pattern = either(pattern, both(links, hierarchy_types(e, x, below)));
	pattern = either(pattern, signature_types(e, e->v->domain, x, c));
	pattern = either(pattern, signature_types(e, e->v->range, x, c));
	pattern = either(pattern, predicate_types(e, x, c));
	if (admits(c, e->v->resource))
		pattern = either(pattern, fixing(e, terms(e, x), c, e->v->resource));
	return pattern;
}

static Pattern *
classes(Expansion *e, Slot x)
{
	return types(e, x, constant(e, e->v->class));
}

static Pattern *
properties(Expansion *e, Slot x)
{
	return types(e, x, constant(e, e->v->property));
}

/* rdfs8, rdfs10 and rdfs11. */
static Pattern *
subclasses(Expansion *e, Slot s, Slot o)
{
	Slot below;
	Pattern *links = implicit_superclasses(e, &below, o);
	Pattern *pattern = either(e->omits_chains ? NULL : hierarchy(e, s, PATH_ONE_OR_MORE, o),
							  reflexive(e, classes, s, o));

	if (links != NULL)
		pattern = either(pattern, both(links, hierarchy(e, s, PATH_ONE_OR_MORE, below)));
	if (admits(o, e->v->resource))
		pattern = either(pattern, fixing(e, classes(e, s), o, e->v->resource));
	return pattern;
}

static Pattern *
by_rdfs(Expansion *e, Slot s, Slot p, Slot o)
{
	const Vocabulary *v = e->v;
	Pattern *pattern = NULL;

	/* For these two, the patterns below find the asserted triples as well. */
	if (p.id != v->type && p.id != v->sub_class_of)
		pattern = either(asserted(s, p, o), inherited(e, s, p, o));
	if (admits(p, v->type))
		pattern = either(pattern, fixing(e, types(e, s, o), p, v->type));
	if (admits(p, v->sub_class_of))
		pattern = either(pattern, fixing(e, subclasses(e, s, o), p, v->sub_class_of));
	if (admits(p, v->sub_property_of))
		pattern = either(pattern, fixing(e, reflexive(e, properties, s, o), p, v->sub_property_of));
	return pattern;
}

static Pattern *
expand_slots(Expansion *e, const Expander *expander, Slot s, Slot p, Slot o)
{
	const Vocabulary *v = e->v;
	Pattern *pattern =
		expander->knowledge->is_schema_only ? by_rdfs(e, s, p, o) : asserted(s, p, o);
	Pattern *known = inferred(e, s, p, o);

	if (expander->regime == ENTAILMENT_RDF && admits(p, v->type) && admits(o, v->property))
		pattern =
			either(pattern, fixing(e, fixing(e, predicates(e, s), o, v->property), p, v->type));
	if (expander->regime == ENTAILMENT_OWL_RL && admits(p, v->same_as))
		pattern = either(pattern, fixing(e, reflexive(e, entailed_terms, s, o), p, v->same_as));

	/* A fact is known not to be asserted only if all of its predicate's triples were read. */
	if (known != NULL && (expander->knowledge->is_schema_only ||
						  expander->regime == ENTAILMENT_RDF || expander->graph->is_all_named))
		e->repeats = true;
	return either(pattern, known);
}

static Expansion
start_expansion(const Expander *expander)
{
	return (Expansion){expander->graph,
					   &expander->knowledge->facts,
					   &expander->knowledge->predicates,
					   &expander->knowledge->own_terms,
					   &expander->knowledge->vocabulary,
					   expander->vars,
					   expander->joined};
}

static Pattern *
expand_atoms(Expansion *e, const Expander *expander, const TriplePattern *triple)
{
	Atom atoms[] = {triple->subject, triple->predicate, triple->object};
	Slot slots[lengthof(atoms)];
	List *equalities = NIL;
	Pattern *pattern;

	if (atoms[0].term.kind == TERM_LITERAL)
		return pattern_bgp(list_make1(unconstify(TriplePattern *, triple)));
	for (int i = 0; i < lengthof(atoms); i++)
	{
		slots[i] = slot_of_atom(e, atoms[i]);
		if (i > 0 && atoms[i].var != NO_VAR &&
			(atoms[i].var == atoms[0].var || atoms[i].var == atoms[i - 1].var))
		{
			slots[i] = fresh(e);
			equalities = lappend(equalities, expr_call2(FN_SAME_TERM, expr_atom(atoms[i]),
														expr_atom(slots[i].atom)));
		}
	}
	pattern = expand_slots(e, expander, slots[0], slots[1], slots[2]);
	return pattern == NULL ? NULL : pattern_filter(pattern, expr_and(equalities));
}

Pattern *
expand_triple(Expander *expander, const TriplePattern *triple, bool *repeats)
{
	Expansion e = start_expansion(expander);
	Pattern *pattern = expand_atoms(&e, expander, triple);

	*repeats |= e.repeats;
	return pattern;
}

Pattern *
expand_beyond_chains(Expander *expander, const TriplePattern *triple)
{
	Expansion e = start_expansion(expander);

	e.omits_chains = true;
	return expand_atoms(&e, expander, triple);
}
