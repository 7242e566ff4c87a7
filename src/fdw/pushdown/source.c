/*
 * source.c
 *	  The pattern that one table stands for.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/scope.h"
#include "algebra/walk.h"
#include "fdw/pushdown/translation.h"
#include "fdw/pushdown/unread.h"

Slot *
source_add_slot(Source *source, const char *name, int kinds)
{
	Slot *slot = palloc0(sizeof(Slot));

	slot->source = source;
	slot->name = name;
	slot->kinds = slot->class_kinds = kinds;
	slot->class_relids = source->relids;
	source->slots = lappend(source->slots, slot);
	return slot;
}

/* The kinds of term that the triples in every solution leave to a variable. */
static int
variable_kinds(const Pattern *pattern, VarId var)
{
	int kinds = KINDS_ANY;
	ListCell *cell;

	check_stack_depth();

	switch (pattern->kind)
	{
		case PATTERN_BGP:
			foreach(cell, pattern->triples)
			{
				const TriplePattern *triple = lfirst(cell);

				if (triple->subject.var == var)
					kinds &= KINDS_NODE;
				if (triple->predicate.var == var)
					kinds &= KINDS_IRI;
			}
			return kinds;
		case PATTERN_JOIN:
			foreach(cell, pattern->inputs)
				kinds &= variable_kinds(lfirst(cell), var);
			return kinds;
		case PATTERN_UNION:
			kinds = 0;
			foreach(cell, pattern->inputs)
				kinds |= variable_kinds(lfirst(cell), var);
			return kinds;
		case PATTERN_PROJECT:
		case PATTERN_GROUP:
			if (!list_member_int(pattern->vars, var))
				return KINDS_ANY;
			return variable_kinds(pattern_input(pattern), var);
		case PATTERN_PATH:
		case PATTERN_VALUES:
		case PATTERN_SERVICE:
			return KINDS_ANY;
		default:
			return variable_kinds(pattern_input(pattern), var);
	}
}

/*
 * A table's query without the modifiers that the request can do without.  Every variable gets a
 * name of its own, so a projection hides nothing that needs hiding.
 */
const Pattern *
source_query_body(const RdfTable *table, List **order)
{
	const Pattern *pattern = table->query->pattern;

	*order = NIL;
	if (pattern->kind != PATTERN_PROJECT || pattern_contains(pattern, PATTERN_GROUP))
		return pattern;

	pattern = pattern_input(pattern);
	if (pattern->kind != PATTERN_ORDER)
		return pattern;
	*order = pattern->order;
	return pattern_input(pattern);
}

static Slot *
variable_slot(Source *source, const RdfColumn *column, const Bitmapset *certain)
{
	const SparqlQuery *query = source->table->query;
	Slot **slot = &source->var_slots[column->var];
	List *order;

	if (*slot == NULL)
	{
		*slot = source_add_slot(source, vars_name(query->vars, column->var),
								variable_kinds(query->pattern, column->var));
		(*slot)->bound = bms_is_member(column->var, certain);
		(*slot)->rigid =
			!(*slot)->bound || source_query_body(source->table, &order)->kind != PATTERN_BGP;
	}
	return *slot;
}

static Slot *
position_slot(Source *source, QuadPosition position)
{
	static const int kinds[] = {KINDS_NODE, KINDS_IRI, KINDS_ANY, KINDS_NODE};
	const RdfTable *table = source->table;
	Slot **slot = &source->positions[position];

	if (*slot == NULL)
	{
		*slot = source_add_slot(source, table_position_names[position], kinds[position]);
		(*slot)->bound = true;
		if (position == QUAD_GRAPH && table->graph.kind == TERM_UNBOUND)
			(*slot)->bound = false;
		else if (position == QUAD_GRAPH)
			(*slot)->rigid = true;
	}
	return *slot;
}

static Slot *
column_slot(Source *source, const RdfColumn *column, const Bitmapset *certain)
{
	Slot *slot;

	switch (column->source)
	{
		case COLUMN_POSITION:
			return position_slot(source, column->position);
		case COLUMN_INSTANCE:
			source->instance->name = column->name;
			return source->instance;
		case COLUMN_PROPERTY:
			slot = source_add_slot(source, column->name, KINDS_ANY);
			slot->bound = column->not_null;
			slot->is_property = true;
			return slot;
		case COLUMN_VARIABLE:
			return variable_slot(source, column, certain);
		case COLUMN_DROPPED:
			break;
	}
	return NULL;
}

Source *
source_create(const Member *member, int position)
{
	const RdfTable *table = member->table;
	Source *source = palloc0(sizeof(Source));
	Bitmapset *certain = NULL;

	source->position = position;
	source->relid = member->relid;
	source->relids = bms_make_singleton(member->relid);
	source->table = table;
	source->column_slots = palloc0(table->column_count * sizeof(Slot *));

	if (table->kind == TABLE_CLASS)
	{
		source->instance = source_add_slot(source, table->name, KINDS_NODE);
		source->instance->bound = true;
	}
	else if (table->kind == TABLE_QUERY)
	{
		source->var_slots = palloc0(vars_count(table->query->vars) * sizeof(Slot *));
		certain = scope_certain(table->query->pattern);
	}
	else
	{
		for (QuadPosition position = QUAD_SUBJECT; position < QUAD_GRAPH; position++)
			position_slot(source, position);
	}

	for (int i = 0; i < table->column_count; i++)
		source->column_slots[i] = column_slot(source, &table->columns[i], certain);
	return source;
}

static Pattern *
in_graph(const RdfTable *table, Pattern *pattern)
{
	return table->graph.kind != TERM_UNBOUND ? pattern_graph(pattern, atom_term(table->graph)) :
											   pattern;
}

/* What the column's kind, language or datatype asks of its term; NULL if that is known. */
static SparqlExpr *
column_filter(Translation *translation, const RdfColumn *column, const Slot *slot)
{
	SparqlExpr *term = expr_atom(slot->atom);
	SparqlExpr *language = expr_call1(FN_LANG, term);

	if (column->kind == TERM_UNBOUND ||
		(slot->atom.var == NO_VAR && encoding_placeholder_number(&slot->atom.term) < 0 &&
		 table_column_keeps(column, &slot->atom.term)))
		return NULL;

	if (column->language != NULL)
	{
		if (strchr(column->language, '-') != NULL)
			language = expr_call1(FN_LCASE, language);
		return expr_call2(FN_EQUAL, language, sparql_text(column->language));
	}
	if (column->datatype.kind != TERM_UNBOUND)
		return (translation_has_quirk(translation, QUIRK_SLOW_TERMS) ?
					virtuoso_has_datatype :
					sparql_has_datatype)(term, column->datatype.text);
	if (slot->kinds == 1 << column->kind)
		return NULL;
	return expr_call1(column->kind == TERM_IRI ? FN_IS_IRI : FN_IS_LITERAL, term);
}

static Pattern *
class_pattern(Translation *translation, const Source *source)
{
	const RdfTable *table = source->table;
	TriplePattern *membership =
		triple_make(source->instance->atom, RDF_ATOM("type"), atom_term(table->class_iri));
	List *patterns = list_make1(pattern_bgp(list_make1(membership)));

	for (int i = 0; i < table->column_count; i++)
	{
		const Slot *slot = source->column_slots[i];

		if (table->columns[i].source == COLUMN_PROPERTY && slot->bound)
			patterns = lappend(patterns, pattern_path(translation->vars, source->instance->atom,
													  table->columns[i].path, slot->atom));
	}
	return in_graph(table, pattern_join_all(patterns));
}

static Pattern *
triple_pattern(const Source *source)
{
	Slot *const *slots = source->positions;
	const Slot *graph = slots[QUAD_GRAPH];
	Pattern *triple = pattern_bgp(list_make1(triple_make(
		slots[QUAD_SUBJECT]->atom, slots[QUAD_PREDICATE]->atom, slots[QUAD_OBJECT]->atom)));

	if (graph == NULL || (graph->excluded && !graph->bound))
		return in_graph(source->table, triple);
	if (source->table->graph.kind != TERM_UNBOUND)
		return pattern_extend(in_graph(source->table, triple), graph->atom.var,
							  expr_constant(source->table->graph));
	if (graph->bound)
		return pattern_graph(triple, graph->atom);
	return pattern_union(list_make2(triple, pattern_graph(triple, graph->atom)));
}

static Atom
map_atom(Atom atom, const Atom *atoms)
{
	return atom.var != NO_VAR ? atoms[atom.var] : atom;
}

static Pattern *
query_pattern(Translation *translation, Source *source)
{
	const VarTable *vars = source->table->query->vars;
	Atom *atoms = palloc(vars_count(vars) * sizeof(Atom));
	VarId *map = palloc(vars_count(vars) * sizeof(VarId));
	List *order;
	const Pattern *body = source_query_body(source->table, &order);
	List *triples = NIL;
	ListCell *cell;

	for (VarId var = 0; var < vars_count(vars); var++)
	{
		if (source->var_slots[var] != NULL)
			atoms[var] = source->var_slots[var]->atom;
		else if (vars_is_hidden(vars, var))
			atoms[var] = atom_variable(vars_add_hidden(translation->vars));
		else
			atoms[var] = atom_variable(translation_new_var(translation, vars_name(vars, var)));

		/* A variable that has become a constant makes no difference to an order. */
		map[var] = atoms[var].var != NO_VAR ? atoms[var].var : translation_null(translation)->var;
	}

	foreach(cell, order)
	{
		const OrderKey *key = lfirst(cell);

		source->order =
			lappend(source->order, order_key_make(expr_map_vars(key->expr, map), key->descending));
	}

	if (body->kind != PATTERN_BGP)
		return in_graph(source->table, pattern_map_vars(body, map));
	foreach(cell, body->triples)
	{
		const TriplePattern *triple = lfirst(cell);

		triples = lappend(triples, triple_make(map_atom(triple->subject, atoms),
											   map_atom(triple->predicate, atoms),
											   map_atom(triple->object, atoms)));
	}
	return in_graph(source->table, pattern_bgp(triples));
}

/* An unbound variable would join with anything, so these tests go on the table's own pattern. */
static Pattern *
add_join_keys(Translation *translation, const Source *source, Pattern *pattern)
{
	ListCell *cell;

	foreach(cell, source->slots)
	{
		const Slot *slot = lfirst(cell);

		if (slot->key_column != NULL)
			pattern = pattern_extend(pattern, slot->atom.var,
									 unify_key(translation, slot->key_column, slot->key));
		if (slot->key_column != NULL || (slot->promoted && source->table->kind == TABLE_QUERY))
		{
			if (slot->atom.var == NO_VAR)
				return pattern_nothing();
			pattern = pattern_filter(pattern, expr_call1(FN_BOUND, expr_variable(slot->atom.var)));
		}
	}
	return pattern;
}

/* Adds the pattern that every row matches, and the conditions on it. */
void
source_add_required(Translation *translation, Source *source, List **patterns, List **filters)
{
	const RdfTable *table = source->table;
	Pattern *own = table->kind == TABLE_CLASS ? class_pattern(translation, source) :
				   table->kind == TABLE_QUERY ? query_pattern(translation, source) :
												triple_pattern(source);
	Pattern *keyed = add_join_keys(translation, source, own);

	/* An endpoint that joins from left to right needs a key before it can look it up. */
	*patterns = keyed != own ? lcons(keyed, *patterns) : lappend(*patterns, own);

	for (int i = 0; i < table->column_count; i++)
	{
		const RdfColumn *column = &table->columns[i];
		const Slot *slot = source->column_slots[i];
		SparqlExpr *filter;

		if (slot == NULL || (column->source == COLUMN_PROPERTY && !slot->bound) ||
			(filter = column_filter(translation, column, slot)) == NULL)
			continue;
		if (!slot->bound)
			filter = sparql_either(sparql_not(expr_call1(FN_BOUND, expr_atom(slot->atom))), filter);
		*filters = lappend(*filters, filter);
	}
}

static Pattern *
match_optional(Translation *translation, Pattern *pattern, const RdfTable *table, Atom instance,
			   const RdfColumn *column, const Slot *slot)
{
	Pattern *property = pattern_path(translation->vars, instance, column->path, slot->atom);

	return pattern_left_join(pattern, in_graph(table, property),
							 column_filter(translation, column, slot));
}

/* A property that nothing reads still makes a row for each of its values. */
Pattern *
source_add_optional(Translation *translation, Source *source, Pattern *pattern)
{
	const RdfTable *table = source->table;
	bool store_knows_values = translation->is_local && table->entailment == ENTAILMENT_SIMPLE;
	Bitmapset *unread = NULL;

	for (int i = 0; i < table->column_count; i++)
	{
		const RdfColumn *column = &table->columns[i];
		Slot *slot = source->column_slots[i];

		if (column->source != COLUMN_PROPERTY || slot->bound ||
			(!slot->needed && (column->single_valued || translation->ignores_duplicates)))
			continue;
		if (!slot->needed && !slot->assigned && store_knows_values)
		{
			unread = bms_add_member(unread, i);
			continue;
		}
		translation_name_slot(translation, slot);
		pattern = match_optional(translation, pattern, table, source->instance->atom, column, slot);
	}
	return unread != NULL ? unread_mark(pattern, source->position, source->instance->atom, unread) :
							pattern;
}

Pattern *
source_match_unread(VarTable *vars, Pattern *pattern, const UnreadProperties *unread, int position)
{
	const RdfColumn *column = &unread->table->columns[position];
	Translation translation = {.destination = &(Destination){.is_local = true}, .vars = vars};
	Slot slot = {.name = column->name, .kinds = KINDS_ANY};

	translation_name_slot(&translation, &slot);
	return match_optional(&translation, pattern, unread->table, unread->instance, column, &slot);
}
