/*
 * table.c
 *	  Builds a foreign table's description from the catalogs.
 */
#include "postgres.h"

#include "commands/defrem.h"
#include "foreign/foreign.h"
#include "utils/rel.h"

#include "algebra/build.h"
#include "algebra/walk.h"
#include "fdw/options.h"
#include "fdw/table.h"
#include "store/access.h"
#include "syntax/wiki.h"

#define LOCAL_STARTUP_COST 1.0
#define LOCAL_TUPLE_COST 0.01
#define REMOTE_STARTUP_COST 100.0
#define REMOTE_TUPLE_COST 0.2

const char *const table_position_names[QUAD_WIDTH] = {"subject", "predicate", "object", "graph"};

static bool
boolean_or(List *options, const char *name, bool fallback)
{
	DefElem *option = option_find(options, name);

	return option != NULL ? defGetBoolean(option) : fallback;
}

static double
cost_or(List *options, const char *name, double fallback)
{
	DefElem *option = option_find(options, name);

	return option != NULL ? option_cost(option) : fallback;
}

static void
read_planning_options(RdfTable *table, List *options)
{
	DefElem *batch_size = option_find(options, "batch_size");

	table->batch_size = batch_size != NULL ? option_integer(batch_size, 1) : 0;
	table->use_remote_estimate = boolean_or(options, "use_remote_estimate", false);
	table->async_capable = boolean_or(options, "async_capable", !table->is_local);
	table->updatable = boolean_or(options, "updatable", true);
	table->pushdown = boolean_or(options, "pushdown", true);
	table->startup_cost = cost_or(options, "fdw_startup_cost",
								  table->is_local ? LOCAL_STARTUP_COST : REMOTE_STARTUP_COST);
	table->tuple_cost =
		cost_or(options, "fdw_tuple_cost", table->is_local ? LOCAL_TUPLE_COST : REMOTE_TUPLE_COST);
}

static bool
note_use_of_base(Walker *walker, const SparqlExpr *expr)
{
	((RdfTable *) walker->arg)->uses_base |=
		expr_is_call(expr, FN_IRI) && expr->term.kind == TERM_IRI;
	return true;
}

static void
read_table_options(RdfTable *table)
{
	DefElem *option;

	if (option_find(table->options, "query") != NULL)
	{
		table->kind = TABLE_QUERY;
		table->query = option_query(table->options, table->prefixes);
		walk_query(&(Walker){.expr = note_use_of_base, .arg = table}, table->query);
	}
	else if ((option = option_find(table->options, "class")) != NULL)
	{
		table->kind = TABLE_CLASS;
		table->class_iri = option_iri(option, table->prefixes);
	}
	if ((option = option_find(table->options, "graph")) != NULL)
		table->graph = option_iri(option, table->prefixes);
	if ((option = option_find(table->options, "on_error")) != NULL)
		table->null_on_error = option_is_null_on_error(option);
	if ((option = option_find(table->options, "entailment")) != NULL)
		table->entailment = entail_regime_from_name(defGetString(option));

	if (table->entailment != ENTAILMENT_SIMPLE && !table->is_local)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("option \"entailment\" works only on the local store"),
				errdetail("An endpoint decides for itself what it infers."));
}

/* SQL folds an unquoted name to lower case, so citylabel may mean ?cityLabel. */
static VarId
find_projected_variable(const RdfTable *table, const RdfColumn *column, const char *name)
{
	StringInfoData names;
	VarId folded = NO_VAR;
	int folded_count = 0;
	ListCell *cell;

	initStringInfo(&names);
	foreach(cell, query_projection(table->query))
	{
		const char *projected = vars_name(table->query->vars, lfirst_int(cell));

		if (strcmp(projected, name) == 0)
			return lfirst_int(cell);
		if (pg_strcasecmp(projected, name) == 0)
		{
			folded = lfirst_int(cell);
			folded_count++;
		}
		appendStringInfo(&names, " ?%s", projected);
	}
	if (folded_count != 1)
		ereport(ERROR, errcode(ERRCODE_FDW_COLUMN_NAME_NOT_FOUND),
				folded_count == 0 ?
					errmsg("column \"%s\" matches no variable of the query", column->name) :
					errmsg("column \"%s\" matches several variables of the query", column->name),
				errdetail("The query selects%s.", names.len > 0 ? names.data : " no variables"),
				errhint("Name the column after a variable, or give it the option \"variable\"."));
	return folded;
}

static QuadPosition
find_position(const RdfColumn *column, const char *name)
{
	for (int position = 0; position < QUAD_WIDTH; position++)
		if (pg_strcasecmp(table_position_names[position], name) == 0)
			return position;
	ereport(ERROR, errcode(ERRCODE_FDW_COLUMN_NAME_NOT_FOUND),
			errmsg("column \"%s\" is not subject, predicate, object or graph", column->name),
			errdetail("A table with neither a \"query\" nor a \"class\" option shows triples."),
			errhint("Give the table one of those options, or the column the option \"variable\"."));
}

static void
read_column_source(RdfTable *table, RdfColumn *column, List *options)
{
	DefElem *variable = option_find(options, "variable");
	DefElem *predicate = option_find(options, "predicate");
	bool is_subject = boolean_or(options, "subject", false);
	const char *name = variable != NULL ? defGetString(variable) : column->name;

	if (variable != NULL && (name[0] == '?' || name[0] == '$'))
		name++;
	column->multi_valued = boolean_or(options, "multi_valued", false);
	column->single_valued = boolean_or(options, "single_valued", false);

	if (table->kind != TABLE_CLASS && (is_subject || predicate != NULL))
		ereport(ERROR, errcode(ERRCODE_FDW_INVALID_ATTRIBUTE_VALUE),
				errmsg("column \"%s\" has option \"%s\", but its table has no option \"class\"",
					   column->name, is_subject ? "subject" : "predicate"));
	if ((column->multi_valued || column->single_valued) && predicate == NULL)
		ereport(ERROR, errcode(ERRCODE_FDW_INVALID_ATTRIBUTE_VALUE),
				errmsg("column \"%s\" has option \"%s\", but no option \"predicate\"", column->name,
					   column->multi_valued ? "multi_valued" : "single_valued"));

	if (table->kind == TABLE_QUERY)
	{
		column->source = COLUMN_VARIABLE;
		column->var = find_projected_variable(table, column, name);
	}
	else if (table->kind == TABLE_TRIPLES)
	{
		column->source = COLUMN_POSITION;
		column->position = find_position(column, name);
		table->has_graph_column |= column->position == QUAD_GRAPH;
	}
	else if (is_subject)
		column->source = COLUMN_INSTANCE;
	else if (predicate != NULL)
	{
		column->source = COLUMN_PROPERTY;
		column->path = option_path(predicate, table->prefixes);
	}
	else
		ereport(ERROR, errcode(ERRCODE_FDW_INVALID_ATTRIBUTE_VALUE),
				errmsg("column \"%s\" of a class table needs option \"subject\" or \"predicate\"",
					   column->name),
				errhint("Use OPTIONS (subject 'true') for the instance, and OPTIONS (predicate "
						"'<iri>') for one of its properties."));
}

static void
read_column_filter(const RdfTable *table, RdfColumn *column, List *options)
{
	DefElem *option;

	if ((option = option_find(options, "kind")) != NULL)
		column->kind = option_term_kind(option);
	if ((option = option_find(options, "language")) != NULL)
	{
		column->kind = TERM_LITERAL;
		column->language = option_language_tag(option);
	}
	if ((option = option_find(options, "datatype")) != NULL)
	{
		column->kind = TERM_LITERAL;
		column->datatype = option_iri(option, table->prefixes);
	}
}

static void
read_columns(RdfTable *table, TupleDesc descriptor)
{
	table->column_count = descriptor->natts;
	table->columns = palloc0(sizeof(RdfColumn) * descriptor->natts);
	for (int i = 0; i < descriptor->natts; i++)
	{
		Form_pg_attribute attribute = TupleDescAttr(descriptor, i);
		RdfColumn *column = &table->columns[i];
		List *options;

		column->var = NO_VAR;
		if (attribute->attisdropped)
			continue;
		column->name = pstrdup(NameStr(attribute->attname));
		column->type = attribute->atttypid;
		column->typmod = attribute->atttypmod;
		column->collation = attribute->attcollation;
		column->not_null = attribute->attnotnull;

		options = GetForeignColumnOptions(table->relid, attribute->attnum);
		read_column_source(table, column, options);
		read_column_filter(table, column, options);
	}
}

static void
name_table_in_error(void *arg)
{
	errcontext("foreign table \"%s\"", ((RdfTable *) arg)->name);
}

RdfTable *
table_describe(Relation relation)
{
	ForeignTable *foreign_table = GetForeignTable(RelationGetRelid(relation));
	ForeignServer *server = GetForeignServer(foreign_table->serverid);
	List *options = list_concat_copy(server->options, foreign_table->options);
	RdfTable *table = palloc0(sizeof(RdfTable));
	ErrorContextCallback context = {error_context_stack, name_table_in_error, table};

	table->relid = RelationGetRelid(relation);
	table->name = pstrdup(RelationGetRelationName(relation));
	table->owner = relation->rd_rel->relowner;
	table->server = server->serverid;
	table->is_local = option_find(server->options, "endpoint") == NULL;
	table->options = foreign_table->options;
	table->estimate = palloc0(sizeof(RowEstimate));
	table->prefixes = wiki_prefixes_for_server(options, STR(""));

	error_context_stack = &context;
	read_planning_options(table, options);
	read_table_options(table);
	read_columns(table, RelationGetDescr(relation));
	error_context_stack = context.previous;
	return table;
}

static void
name_owner_in_error(void *arg)
{
	errcontext("foreign table \"%s\" uses the local store with its owner's rights",
			   ((RdfTable *) arg)->name);
}

void
table_check_access(const RdfTable *table, AclMode mode)
{
	ErrorContextCallback context = {error_context_stack, name_owner_in_error,
									unconstify(RdfTable *, table)};

	if (!table->is_local)
		return;
	error_context_stack = &context;
	store_check_access(table->owner, mode);
	error_context_stack = context.previous;
}

bool
table_column_keeps(const RdfColumn *column, const Term *term)
{
	if (column->kind != TERM_UNBOUND && term->kind != column->kind)
		return false;
	if (column->language != NULL)
		return str_equal(term->datatype == DT_LANG_STRING ? term->tag : STR(""),
						 str_from_cstring(column->language));
	return column->datatype.kind == TERM_UNBOUND ||
		   str_equal(term_datatype_iri(term), column->datatype.text);
}
