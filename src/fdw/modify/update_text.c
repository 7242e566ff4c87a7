/*
 * update_text.c
 *	  The SPARQL Update request that deletes some quads at an endpoint, and then inserts others.
 *
 * Deleting a quad that is not there is no error, so where an endpoint shows something other than
 * what it stores, the request must cover whatever that may be.
 */
#include "postgres.h"

#include <math.h>

#include "algebra/build.h"
#include "algebra/update.h"
#include "fdw/modify/update_text.h"
#include "store/store.h"
#include "syntax/writer.h"
#include "term/value.h"

/* What an endpoint with QUIRK_ROUNDS_DOUBLES shows. */
#define SHOWN_DIGITS 6

/* It rounds decimals to 15 places, and drops last zeros.  A pattern for each would be too slow. */
#define DOUBTFUL_SCALE 14

static QuadPattern *
quad_with_object(const Term *quad, Atom object)
{
	return quad_pattern_make(atom_term(quad[QUAD_SUBJECT]), atom_term(quad[QUAD_PREDICATE]), object,
							 atom_term(quad[QUAD_GRAPH]));
}

static SparqlExpr *
compare_to_double(Builtin comparison, VarId var, double number)
{
	Value value;

	value_from_double(number, &value);
	return expr_call2(comparison, expr_variable(var), expr_constant(*value_term(&value)));
}

/* The farthest number on one side that is shown alike.  Below a power of ten, digits are finer. */
static double
rounding_bound(double shown, int side)
{
	double neighbour = shown + side * fabs(shown) * pow(10, -SHOWN_DIGITS - 1);

	return shown + side * pow(10, floor(log10(fabs(neighbour))) + 1 - SHOWN_DIGITS) / 2;
}

static int
scale_of(Str numeral)
{
	const char *point = memchr(numeral.data, '.', numeral.len);

	return point != NULL ? (int) (numeral.data + numeral.len - point) - 1 : 0;
}

/* The test for all that is shown as the object, if DELETE DATA might miss that.  Else NULL. */
static SparqlExpr *
test_of_lookalikes(const Term *object, VarId var)
{
	Value value;

	value_from_term(object, &value);
	if (value.kind == VALUE_DECIMAL && scale_of(object->text) >= DOUBTFUL_SCALE)
		return expr_call2(FN_EQUAL, expr_call1(FN_STR, expr_variable(var)),
						  expr_string(object->text));
	if ((value.kind != VALUE_FLOAT && value.kind != VALUE_DOUBLE) || value.real == 0)
		return NULL;
	return expr_and(
		list_make2(compare_to_double(FN_GREATER_OR_EQUAL, var, rounding_bound(value.real, -1)),
				   compare_to_double(FN_LESS_OR_EQUAL, var, rounding_bound(value.real, 1))));
}

/* DELETE { s p ?o } WHERE { s p ?o }, for each ?o of the datatype that passes the test. */
static UpdateOperation *
delete_matching(const Term *quad, SparqlExpr *test, VarId var)
{
	UpdateOperation *operation = update_operation_make(UPDATE_MODIFY);
	QuadPattern *matched = quad_with_object(quad, atom_variable(var));
	SparqlExpr *has_datatype =
		expr_call2(FN_EQUAL, expr_call1(FN_DATATYPE, expr_variable(var)),
				   expr_constant(term_iri(term_datatype_iri(&quad[QUAD_OBJECT]))));
	Pattern *where = pattern_bgp(list_make1(&matched->triple));

	if (quad_pattern_has_graph(matched))
		where = pattern_graph(where, matched->graph);
	operation->delete_quads = list_make1(matched);
	operation->where = pattern_filter(where, expr_and(lcons(has_datatype, expr_conjuncts(test))));
	return operation;
}

/* Virtuoso shows a duration as a number, and deleting NaN or INF can break its indexes. */
void
update_text_check_deletion(RemoteServer *server, const Term *object)
{
	bool is_duration = object->datatype == DT_DURATION ||
					   object->datatype == DT_DAY_TIME_DURATION ||
					   object->datatype == DT_YEAR_MONTH_DURATION;
	Value value;

	value_from_term(object, &value);
	if ((is_duration ||
		 (value_is_numeric(&value) && !value_is_exact(&value) && !isfinite(value.real))) &&
		remote_server_has_quirk(server, QUIRK_ROUNDS_DOUBLES))
		ereport(
			ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("cannot remove %s at this endpoint", term_to_cstring(object)),
			errdetail("Virtuoso does not find a duration, NaN or an infinity by what it shows."),
			errhint("Remove the triple with the endpoint's own tools, or use a table without "
					"that column."));
}

char *
update_text(RemoteServer *server, List *deleted, List *inserted)
{
	UpdateOperation *deletion = update_operation_make(UPDATE_DELETE_DATA);
	UpdateOperation *insertion = update_operation_make(UPDATE_INSERT_DATA);
	VarTable *vars = vars_create();
	VarId var = vars_intern(vars, STR("o"));
	bool rounds = remote_server_has_quirk(server, QUIRK_ROUNDS_DOUBLES);
	List *operations = NIL;
	ListCell *cell;

	foreach(cell, deleted)
	{
		const Term *quad = lfirst(cell);
		Term object = quad[QUAD_OBJECT];
		SparqlExpr *test = rounds ? test_of_lookalikes(&object, var) : NULL;

		if (test != NULL)
		{
			operations = lappend(operations, delete_matching(quad, test, var));
			continue;
		}
		deletion->delete_quads =
			lappend(deletion->delete_quads, quad_with_object(quad, atom_term(object)));

		/* Only a datatype that is not known by number is written out. */
		if (object.datatype == DT_STRING && remote_server_has_quirk(server, QUIRK_TYPED_STRINGS))
		{
			object.datatype = DT_OTHER;
			object.tag = datatype_iri(DT_STRING);
			deletion->delete_quads =
				lappend(deletion->delete_quads, quad_with_object(quad, atom_term(object)));
		}
	}
	foreach(cell, inserted)
	{
		const Term *quad = lfirst(cell);

		insertion->insert_quads =
			lappend(insertion->insert_quads, quad_with_object(quad, atom_term(quad[QUAD_OBJECT])));
	}

	if (deletion->delete_quads != NIL)
		operations = lappend(operations, deletion);
	if (insertion->insert_quads != NIL)
		operations = lappend(operations, insertion);
	return write_update(update_make(vars, operations));
}
