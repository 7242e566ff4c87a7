/*
 * writer.c
 *	  Writes whole queries and updates, after a survey of how they use their variables.
 */
#include "postgres.h"

#include "algebra/build.h"
#include "algebra/walk.h"
#include "syntax/writer.h"
#include "syntax/writing.h"

static void
count_mention(Walker *walker, VarId var)
{
	((Writer *) walker->arg)->usage[var].mentions++;
}

static bool
note_base(Walker *walker, const SparqlExpr *expr)
{
	Writer *writer = walker->arg;

	if (!expr_is_call(expr, FN_IRI) || expr->term.kind != TERM_IRI)
		return true;
	if (writer->base.len > 0 && !str_equal(writer->base, expr->term.text))
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot write calls of IRI() with different base IRIs in one query"));
	writer->base = expr->term.text;
	return true;
}

/* Will "*" be written, which takes in every variable that has a name? */
static bool
note_star(Walker *walker, const Pattern *pattern)
{
	Writer *writer = walker->arg;
	ListCell *cell;

	/* An endpoint may be asked for a spare column instead. */
	if (pattern->kind == PATTERN_PROJECT && pattern->vars == NIL && writer->for_people)
		writer->has_star = true;
	foreach(cell, pattern->aggregates)
	{
		const SparqlAggregate *aggregate = lfirst(cell);

		writer->has_star |= aggregate->distinct && aggregate->argument == NULL;
	}
	return true;
}

static void
count_node(Writer *writer, const Atom *node, int change)
{
	VarUsage *usage;

	if (!atom_is_variable(node) || !vars_is_hidden(writer->vars, node->var))
		return;
	usage = &writer->usage[node->var];
	usage->in_block += change;
	usage->as_blank |= usage->in_block == usage->mentions;
}

static bool
is_triples(const Pattern *pattern)
{
	return pattern->kind == PATTERN_BGP || pattern->kind == PATTERN_PATH;
}

static void
count_nodes(Writer *writer, const Pattern *pattern, int change)
{
	ListCell *cell;

	/* Virtuoso refuses a blank node at the end of a path, so there it is a last resort. */
	if (pattern->kind == PATTERN_PATH && writer->has_star)
	{
		count_node(writer, &pattern->subject, change);
		count_node(writer, &pattern->object, change);
	}
	foreach(cell, pattern->triples)
	{
		count_node(writer, &((TriplePattern *) lfirst(cell))->subject, change);
		count_node(writer, &((TriplePattern *) lfirst(cell))->object, change);
	}
}

/*
 * A hidden variable that is confined to one block of triples is written as a blank node, which
 * keeps it out of SELECT * and COUNT(DISTINCT *) at the endpoint too.
 */
static bool
find_blanks(Walker *walker, const Pattern *pattern)
{
	int start = 0;

	if (pattern->kind != PATTERN_JOIN)
	{
		count_nodes(walker->arg, pattern, 1);
		count_nodes(walker->arg, pattern, -1);
		return true;
	}
	for (int end = 0; end <= list_length(pattern->inputs); end++)
	{
		if (end < list_length(pattern->inputs) && is_triples(list_nth(pattern->inputs, end)))
			count_nodes(walker->arg, list_nth(pattern->inputs, end), 1);
		else
		{
			while (start < end)
				count_nodes(walker->arg, list_nth(pattern->inputs, start++), -1);
			start++;
		}
	}
	return true;
}

static Walker
survey_walker(Writer *writer)
{
	return (Walker){.pattern = note_star, .expr = note_base, .var = count_mention, .arg = writer};
}

/* Once every mention outside the pattern has been counted. */
static void
survey_pattern(Writer *writer, const Pattern *pattern)
{
	Walker walker = survey_walker(writer);

	writer->base = STR("");
	walk_pattern(&walker, pattern);
	walker = (Walker){.pattern = find_blanks, .arg = writer};
	walk_pattern(&walker, pattern);

	if (writer->base.len > 0)
	{
		Term base = term_iri(writer->base);
		NameMap *namespaces = writer->namespaces;

		writer->namespaces = NULL;
		writing_clause(writer, "BASE ");
		writing_term(writer, &base);
		writer->namespaces = namespaces;
	}
}

/* The variables of the template or the DESCRIBE clause. */
static Bitmapset *
survey_head(Writer *writer, const SparqlQuery *query)
{
	SparqlQuery head = *query;
	Walker walker = survey_walker(writer);
	Bitmapset *needed = NULL;

	head.pattern = pattern_bgp(NIL);
	walk_query(&walker, &head);
	for (VarId var = 0; var < vars_count(query->vars); var++)
		if (writer->usage[var].mentions > 0)
			needed = bms_add_member(needed, var);
	return needed;
}

static char *
write_query_styled(const SparqlQuery *query, bool for_people)
{
	Writer writer;
	Bitmapset *needed;
	ListCell *cell;

	writing_start(&writer, query->vars, query->prefixes);
	writer.for_people = for_people;
	writer.has_star = query->form == QUERY_DESCRIBE && query->described == NIL;
	needed = survey_head(&writer, query);
	survey_pattern(&writer, query->pattern);
	if (query->form == QUERY_SELECT)
	{
		writing_select(&writer, query->pattern, query->dataset);
		return writing_finish(&writer);
	}

	writing_clause(&writer, query_form_name(query->form));
	if (query->form == QUERY_CONSTRUCT)
	{
		writing_put(&writer, " ");
		writing_open_brace(&writer);
		writing_triples(&writer, query->template, true);
		writing_close_brace(&writer);
	}
	else if (query->form == QUERY_DESCRIBE && query->described == NIL)
		writing_put(&writer, " *");
	foreach(cell, query->described)
	{
		writing_put(&writer, " ");
		notation_atom(&writer.notation, lfirst(cell));
	}
	writing_dataset(&writer, query->dataset, "FROM");
	if (query->form != QUERY_DESCRIBE || !pattern_is_empty_bgp(query->pattern))
		writing_solutions(&writer, query->pattern, needed);
	return writing_finish(&writer);
}

char *
write_query(const SparqlQuery *query)
{
	return write_query_styled(query, false);
}

char *
write_query_indented(const SparqlQuery *query)
{
	return write_query_styled(query, true);
}

static void
put_quads(Writer *writer, const char *keyword, const List *quads)
{
	List *blocks = quad_patterns_split(quads);
	ListCell *cell;

	writing_clause(writer, keyword);
	writing_open_brace(writer);
	foreach(cell, blocks)
	{
		const Pattern *block = lfirst(cell);

		if (block->kind == PATTERN_BGP)
		{
			writing_triples(writer, block->triples, true);
			continue;
		}
		writing_clause(writer, "GRAPH ");
		notation_atom(&writer->notation, &block->name);
		writing_put(writer, " ");
		writing_open_brace(writer);
		writing_triples(writer, pattern_input(block)->triples, true);
		writing_close_brace(writer);
	}
	writing_close_brace(writer);
}

static void
survey_quads(Writer *writer, const List *quads)
{
	Walker walker = survey_walker(writer);

	walk_pattern(&walker, pattern_join_all(quad_patterns_split(quads)));
}

static void
put_modify(Writer *writer, const UpdateOperation *operation)
{
	/* Variables do not outlive their operation. */
	memset(writer->usage, 0, vars_count(writer->vars) * sizeof(VarUsage));
	survey_quads(writer, operation->delete_quads);
	survey_quads(writer, operation->insert_quads);
	survey_pattern(writer, operation->where);

	if (operation->with.kind != TERM_UNBOUND)
	{
		writing_clause(writer, "WITH ");
		writing_term(writer, &operation->with);
	}
	if (operation->delete_quads != NIL)
		put_quads(writer, "DELETE ", operation->delete_quads);
	if (operation->insert_quads != NIL || operation->delete_quads == NIL)
		put_quads(writer, "INSERT ", operation->insert_quads);
	writing_dataset(writer, operation->using, "USING");
	writing_clause(writer, "WHERE ");
	writing_group(writer, operation->where);
}

static char *
write_update_styled(const SparqlUpdate *update, bool for_people)
{
	Writer writer;
	ListCell *cell;

	writing_start(&writer, update->vars != NULL ? update->vars : vars_create(), update->prefixes);
	writer.for_people = for_people;
	foreach(cell, update->operations)
	{
		const UpdateOperation *operation = lfirst(cell);

		if (foreach_current_index(cell) > 0)
			writing_put(&writer, " ;");
		if (operation->kind == UPDATE_INSERT_DATA)
			put_quads(&writer, "INSERT DATA ", operation->insert_quads);
		else if (operation->kind == UPDATE_DELETE_DATA)
			put_quads(&writer, "DELETE DATA ", operation->delete_quads);
		else if (operation->kind == UPDATE_MODIFY)
			put_modify(&writer, operation);
		else
		{
			writing_break(&writer);
			notation_graph_operation(&writer.notation, operation);
		}
	}
	return writing_finish(&writer);
}

char *
write_update(const SparqlUpdate *update)
{
	return write_update_styled(update, false);
}

char *
write_update_indented(const SparqlUpdate *update)
{
	return write_update_styled(update, true);
}

char *
write_path(const PropertyPath *path)
{
	Writer writer;

	writing_start(&writer, NULL, NIL);
	notation_path(&writer.notation, path);
	return writing_finish(&writer);
}
