/*
 * selection.c
 *	  What a selection may take on, and the request that it becomes.
 *
 * A step is safe if it can be translated, so both questions are put to the same code.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/memutils.h"

#include "algebra/scope.h"
#include "algebra/walk.h"
#include "fdw/pushdown/translation.h"

RemoteServer *
destination_remote(Destination *destination)
{
	if (destination->remote == NULL)
	{
		/* The genetic optimizer plans in a context that does not last. */
		MemoryContext caller = MemoryContextSwitchTo(GetMemoryChunkContext(destination));

		destination->remote =
			remote_server_open(destination->server, destination->user, destination->options);
		MemoryContextSwitchTo(caller);
	}
	return destination->remote;
}

bool
destination_has_quirk(Destination *destination, Quirk quirk)
{
	return !destination->is_local &&
		   remote_server_has_quirk(destination_remote(destination), quirk);
}

List *
block_all_members(const JoinBlock *block)
{
	List *members = list_copy(block->members);
	ListCell *cell;

	foreach(cell, block->attachments)
		members = list_concat(members, block_all_members(((Attachment *) lfirst(cell))->block));
	return members;
}

const RdfTable *
members_find(const List *members, Index relid)
{
	ListCell *cell;

	foreach(cell, members)
	{
		if (((Member *) lfirst(cell))->relid == relid)
			return ((Member *) lfirst(cell))->table;
	}
	return NULL;
}

List *
block_all_conditions(const JoinBlock *block)
{
	List *conditions = list_copy(block->conditions);
	ListCell *cell;

	foreach(cell, block->attachments)
	{
		const Attachment *attachment = lfirst(cell);

		conditions = list_concat(conditions, attachment->conditions);
		conditions = list_concat(conditions, block_all_conditions(attachment->block));
	}
	return conditions;
}

static bool
find_wikibase_service(Walker *walker, const Pattern *pattern)
{
	if (pattern->kind == PATTERN_SERVICE && pattern->name.var == NO_VAR &&
		str_starts_with(pattern->name.term.text, STR("http://wikiba.se/ontology#")))
		*(bool *) walker->arg = true;
	return true;
}

/* Wikidata's label service goes by the names in the outermost SELECT, and runs last. */
bool
selection_is_sealed(const RdfTable *table)
{
	bool found = false;
	Walker walker = {.pattern = find_wikibase_service, .arg = &found};

	if (table->kind == TABLE_QUERY && !table->is_local)
		walk_pattern(&walker, table->query->pattern);
	return found;
}

static bool
is_plain_pattern(const Pattern *pattern, bool allows_optional)
{
	ListCell *cell;

	check_stack_depth();
	foreach(cell, pattern->inputs)
	{
		if (!is_plain_pattern(lfirst(cell), allows_optional))
			return false;
	}
	return pattern->kind == PATTERN_BGP || pattern->kind == PATTERN_JOIN ||
		   pattern->kind == PATTERN_FILTER || pattern->kind == PATTERN_PATH ||
		   pattern->kind == PATTERN_GRAPH ||
		   (pattern->kind == PATTERN_LEFT_JOIN && allows_optional);
}

bool
selection_can_join(const Selection *selection, bool is_inner_join)
{
	ListCell *cell;

	foreach(cell, block_all_members(selection->block))
	{
		const RdfTable *table = ((Member *) lfirst(cell))->table;
		List *order;

		if (table->kind == TABLE_QUERY &&
			!is_plain_pattern(source_query_body(table, &order), is_inner_join))
			return !destination_has_quirk(selection->destination, QUIRK_UNBOUND_JOINS);
	}
	return true;
}

static void
mark_needed(Translation *translation, const Selection *selection, List *targets)
{
	List *exprs = list_make4(block_all_conditions(selection->block), selection->group_keys,
							 selection->aggregates, targets);
	ListCell *cell;

	foreach(cell, selection->order)
		exprs = lappend(exprs, ((SortKey *) lfirst(cell))->expr);

	foreach(cell, pull_var_clause((Node *) exprs, PVC_RECURSE_AGGREGATES | PVC_RECURSE_WINDOWFUNCS |
													  PVC_RECURSE_PLACEHOLDERS))
	{
		if (translation_as_column(translation, lfirst(cell)) != NULL)
			translation_slot(translation, lfirst(cell))->needed = true;
	}
}

/* The rows of the selection, in no order. */
static Pattern *
translate_rows(Translation *translation, const Selection *selection, List *targets)
{
	Pattern *pattern;
	ListCell *cell;

	mark_needed(translation, selection, targets);
	translation->ignores_duplicates = grouping_ignores_duplicates(selection);
	pattern =
		block_translate(translation, selection->block, grouping_implied_conditions(selection));
	if (!selection->grouped)
		return pattern;

	pattern = grouping_translate(translation, selection, pattern);

	/* Virtuoso loses track of aggregates in expressions, unless they come from a subquery. */
	if (pattern != NULL && selection->aggregates != NIL && !translation_has_errors(translation))
		pattern = pattern_project(pattern, scope_to_list(scope_possible(pattern)));
	foreach(cell, selection->having)
	{
		SparqlExpr *condition =
			pattern ? condition_translate(translation, lfirst(cell), false) : NULL;

		if (condition == NULL)
			return NULL;
		pattern = pattern_filter(pattern, condition);
	}
	return pattern;
}

static OrderKey *
flag_key(Translation *translation, SparqlExpr *test, bool true_first)
{
	/* If Virtuoso works out a key in advance, it takes an integer for the position of a column. */
	if (!translation_has_errors(translation))
		return order_key_make(sparql_if(test, sparql_text("1"), sparql_text("0")), true_first);
	return order_key_make(sparql_if(test, expr_integer(1), expr_integer(0)), true_first);
}

/* NIL if SPARQL cannot sort that way. */
static List *
translate_sort_key(Translation *translation, const SortKey *key)
{
	Operand *operand = operand_translate(translation, key->expr);
	List *keys = NIL;

	if (operand == NULL || operand->value == NULL || operand->type == NATIVE_RDFTERM ||
		(operand->type == NATIVE_TEXT &&
		 !text_sorts_by_code_point(exprCollation((Node *) key->expr))))
		return NIL;

	/* To SPARQL, NULL is the least of values. */
	if (operand->present != NULL &&
		(key->nulls_first == key->descending || !translation_has_errors(translation)))
		keys = lappend(keys, flag_key(translation, operand->present, !key->nulls_first));
	if (operand->nan != NULL && !translation->is_local)
		keys = lappend(keys, flag_key(translation,
									  translation_or_false(
										  translation, sparql_both(operand->present, operand->nan)),
									  key->descending));
	keys = lappend(
		keys, order_key_make(column_guard(translation, operand, operand->value), key->descending));

	/* The labels are not known yet, but equal ones must still come together. */
	if (operand->identity != NULL)
		keys = lappend(keys, order_key_make(column_guard(translation, operand, operand->identity),
											key->descending));
	return keys;
}

static bool
translate_order(Translation *translation, const Selection *selection, List **order)
{
	ListCell *cell;

	*order = NIL;
	foreach(cell, selection->order)
	{
		List *keys = translate_sort_key(translation, lfirst(cell));

		if (keys == NIL)
			return false;
		*order = list_concat(*order, keys);
	}

	/* SQL promises nothing, but whoever put ORDER BY in a table's query expects to see it. */
	if (*order == NIL && !selection->grouped && list_length(translation->sources) == 1)
		*order = ((Source *) linitial(translation->sources))->order;
	return true;
}

bool
selection_accepts_condition(const Selection *selection, Expr *condition)
{
	Translation *translation = translation_create(selection);

	if (selection->grouped && grouping_translate(translation, selection, pattern_bgp(NIL)) == NULL)
		return false;
	return !guard_is_needed((Node *) condition, false) &&
		   condition_translate(translation, condition, false) != NULL;
}

/* PostgreSQL tests a condition that is the same for all rows first, but only above a plain scan. */
static bool
loses_guard(const Selection *selection)
{
	List *computed = list_concat_copy(selection->group_keys, selection->aggregates);
	List *conditions = NIL;
	bool is_gated = false;
	ListCell *cell;

	foreach(cell, selection->order)
		computed = lappend(computed, ((SortKey *) lfirst(cell))->expr);
	foreach(cell, selection->block->conditions)
	{
		if (translation_is_outside_value(lfirst(cell)))
			is_gated = true;
		else
			conditions = lappend(conditions, lfirst(cell));
	}
	return guard_is_needed((Node *) (is_gated ? list_concat(computed, conditions) : computed),
						   is_gated);
}

bool
selection_is_safe(const Selection *selection)
{
	Translation *translation = translation_create(selection);
	List *order;

	if (selection->grouped && grouping_translate(translation, selection, pattern_bgp(NIL)) == NULL)
		return false;
	return !loses_guard(selection) && translate_order(translation, selection, &order);
}

static int
project(List **projection, VarId var)
{
	if (var == NO_VAR)
		return NO_POSITION;
	for (int i = 0; i < list_length(*projection); i++)
	{
		if (list_nth_int(*projection, i) == var)
			return i;
	}
	*projection = lappend_int(*projection, var);
	return list_length(*projection) - 1;
}

static Output *
column_output(const RdfTable *table, const RdfColumn *column, int position)
{
	Output *output = palloc(sizeof(Output));

	*output = (Output){OUTPUT_TERM,	 position,		 NO_POSITION,  NO_POSITION,
					   column->type, column->typmod, column->name, table->null_on_error};
	return output;
}

static Output *
project_column(Translation *translation, const Var *var, Pattern **pattern, List **projection)
{
	Slot *slot = translation_slot(translation, var);
	SparqlExpr *term = translation_read_slot(translation, slot);
	VarId output = term->var;

	if (term->kind != EXPR_VARIABLE)
	{
		output = translation_new_var(translation, slot->name);
		*pattern = pattern_extend(*pattern, output, term);
	}
	return column_output(slot->source->table, translation_column(translation, var),
						 project(projection, output));
}

static VarId
export_grouped(Translation *translation, const Grouped *grouped, Pattern **pattern)
{
	SparqlExpr *term = expr_variable(grouped->term);
	SparqlExpr *exported = virtuoso_export(term, grouped->operand->type);
	VarId var;

	if (exported == NULL ||
		!translation_has_quirk(translation, type_is_moment(grouped->operand->type) ?
												QUIRK_DATE_ORDER :
												QUIRK_ROUNDS_DOUBLES))
		return grouped->term;

	var = translation_new_var(translation, vars_name(translation->vars, grouped->term));
	*pattern = pattern_extend(*pattern, var, sparql_if(expr_call1(FN_BOUND, term), exported, term));
	return var;
}

static Output *
project_grouped(Translation *translation, Expr *target, Pattern **pattern, List **projection)
{
	const Grouped *grouped = grouping_find(translation, target);
	Var *column = translation_as_column(translation, target);
	Output *output = palloc0(sizeof(Output));

	output->kind = grouped->kind;
	output->term = project(projection, export_grouped(translation, grouped, pattern));
	output->count = project(projection, grouped->count);
	output->nans = project(projection, grouped->nans);
	output->type = exprType((Node *) target);
	output->typmod = grouped->typmod;
	output->nothing_is_null = grouped->nothing_is_null;
	output->name = column != NULL ? translation_column(translation, column)->name :
									vars_name(translation->vars, grouped->term);
	return output;
}

static Request *
write_sealed(const RdfTable *table, List *targets)
{
	Request *request = palloc0(sizeof(Request));
	List *projection = query_projection(table->query);
	ListCell *cell;

	request->query = table->query;
	foreach(cell, targets)
	{
		const RdfColumn *column = &table->columns[lfirst_node(Var, cell)->varattno - 1];

		request->outputs = lappend(request->outputs,
								   column_output(table, column, project(&projection, column->var)));
	}
	return request;
}

/* Is the pattern a table's own SELECT, which already gives what is wanted? */
static bool
is_whole_query(const Pattern *pattern)
{
	if (pattern->kind == PATTERN_SLICE)
		pattern = pattern_input(pattern);
	if (pattern->kind == PATTERN_DISTINCT || pattern->kind == PATTERN_REDUCED)
		pattern = pattern_input(pattern);
	return pattern->kind == PATTERN_PROJECT;
}

static bool
reads_attachment(const JoinBlock *block, Node *target)
{
	ListCell *cell;

	if (block->attachments == NIL)
		return false;
	foreach(cell, pull_var_clause(target, PVC_RECURSE_AGGREGATES))
	{
		if (members_find(block->members, lfirst_node(Var, cell)->varno) == NULL)
			return true;
	}
	return false;
}

Request *
selection_write(const Selection *selection, List *targets)
{
	const RdfTable *first = ((Member *) linitial(selection->block->members))->table;
	Translation *translation;
	Request *request;
	Pattern *pattern;
	List *projection = NIL;
	List *order;
	bool is_whole;
	ListCell *cell;

	if (selection_is_sealed(first))
		return write_sealed(first, targets);

	translation = translation_create(selection);
	pattern = translate_rows(translation, selection, targets);
	if (pattern == NULL || !translate_order(translation, selection, &order))
		elog(ERROR, "a selection that was accepted cannot be translated");

	request = palloc0(sizeof(Request));
	request->query = query_make(QUERY_SELECT, translation->vars, pattern);
	request->query->dataset = first->kind == TABLE_QUERY ? first->query->dataset : NULL;
	is_whole = order == NIL && !selection->grouped && is_whole_query(pattern);
	if (is_whole)
		projection = list_copy(query_projection(request->query));

	foreach(cell, targets)
	{
		Output *output = selection->grouped ?
							 project_grouped(translation, lfirst(cell), &pattern, &projection) :
							 project_column(translation, lfirst(cell), &pattern, &projection);

		output->may_be_absent = reads_attachment(selection->block, lfirst(cell));
		request->outputs = lappend(request->outputs, output);
	}

	/* A table's query may select a variable that its one subquery does not. */
	is_whole = is_whole && list_length(projection) == list_length(query_projection(request->query));
	if (!is_whole)
		request->query->pattern = pattern_project(pattern_order(pattern, order), projection);
	if (selection->grouped ? selection->aggregates == NIL :
							 selection->drops_duplicates && !is_whole)
		request->query->pattern = pattern_distinct(request->query->pattern);
	if ((selection->grouped || selection->order != NIL ||
		 block_all_conditions(selection->block) != NIL) &&
		translation_has_quirk(translation, QUIRK_UNBOUND_JOINS))
		request->query->pattern = virtuoso_mend_pattern(request->query->pattern);
	request->parameters = translation->parameters;
	return request;
}
