/*
 * registry.c
 *	  SQL functions that rdf.functions makes available under an IRI.
 *
 * A call goes through PostgreSQL's own expression evaluator, so the caller's privileges, default
 * arguments, strictness and inlining all work as they do in SQL.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "access/tableam.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "executor/executor.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/regproc.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "functions/bodies.h"
#include "term/datum.h"
#include "term/rdfterm.h"

/* The columns of rdf.functions. */
#define IRI_COLUMN 0
#define FUNCTION_COLUMN 1

typedef struct RegisteredCall
{
	ExprState *expression;
	ExprContext *context;
	DatumConverter *result;
	DatumConverter *arguments[FLEXIBLE_ARRAY_MEMBER]; /* NULL for one that is converted already */
} RegisteredCall;

/* The function's signature, or NULL.  Using the registry takes no privilege on it. */
static char *
find_signature(Str iri)
{
	Relation table = table_openrv(makeRangeVar("rdf", "functions", -1), AccessShareLock);
	TupleTableSlot *row = table_slot_create(table, NULL);
	TableScanDesc scan = table_beginscan(table, GetActiveSnapshot(), 0, NULL);
	char *signature = NULL;

	while (signature == NULL && table_scan_getnextslot(scan, ForwardScanDirection, row))
	{
		slot_getallattrs(row);
		if (str_equal(str_from_varlena(row->tts_values[IRI_COLUMN]), iri))
			signature = TextDatumGetCString(row->tts_values[FUNCTION_COLUMN]);
	}
	table_endscan(scan);
	ExecDropSingleTupleTableSlot(row);
	table_close(table, AccessShareLock);
	return signature;
}

/* The caller releases the tuple. */
static HeapTuple
open_callable(Oid function)
{
	HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
	Form_pg_proc form;
	bool has_pseudo_type;

	if (!HeapTupleIsValid(tuple))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
				errmsg("function with OID %u does not exist", function));
	form = (Form_pg_proc) GETSTRUCT(tuple);
	has_pseudo_type = get_typtype(form->prorettype) == TYPTYPE_PSEUDO;
	for (int i = 0; i < form->pronargs; i++)
		has_pseudo_type |= get_typtype(form->proargtypes.values[i]) == TYPTYPE_PSEUDO;

	if (form->prokind != PROKIND_FUNCTION || form->proretset || has_pseudo_type)
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("%s cannot be called from SPARQL", format_procedure(function)),
				errdetail("It must be a plain function that returns one value, and has no "
						  "polymorphic or other pseudo-type."),
				errhint("Register a SQL function that calls it."));
	return tuple;
}

/* The form in which rdf.functions names a function, once it is found fit. */
PG_FUNCTION_INFO_V1(rdf_function_signature);

Datum
rdf_function_signature(PG_FUNCTION_ARGS)
{
	ReleaseSysCache(open_callable(PG_GETARG_OID(0)));
	PG_RETURN_TEXT_P(cstring_to_text(format_procedure_qualified(PG_GETARG_OID(0))));
}

static bool
call_registered(FunctionCall *call, Value *args, Value *result)
{
	RegisteredCall *state = call->cache;
	ParamExternData *parameters = state->context->ecxt_param_list_info->params;
	Datum value;
	bool isnull;
	Term term;

	for (int i = 0; i < call->nargs; i++)
	{
		if (state->arguments[i] != NULL &&
			!datum_try_from_term(state->arguments[i], value_term(&args[i]), &parameters[i].value,
								 &parameters[i].isnull))
			return false;
	}
	ResetExprContext(state->context);
	value = ExecEvalExpr(state->expression, state->context, &isnull);
	return !isnull && datum_try_to_term(state->result, value, &term) &&
		   return_term(term_copy(&term), result);
}

static RegisteredCall *
prepare_call(Form_pg_proc form, const List *sources)
{
	int nargs = list_length(sources);
	RegisteredCall *state = palloc(offsetof(RegisteredCall, arguments) + nargs * sizeof(void *));
	ParamListInfo parameters = makeParamList(nargs);
	List *arguments = NIL;
	FuncExpr *expression;

	for (int i = 0; i < nargs; i++)
	{
		const SparqlExpr *source = list_nth(sources, i);
		ParamExternData *parameter = &parameters->params[i];
		Param *argument = makeNode(Param);

		argument->paramkind = PARAM_EXTERN;
		argument->paramid = i + 1;
		argument->paramtype = form->proargtypes.values[i];
		argument->paramtypmod = -1;
		argument->paramcollid = get_typcollation(argument->paramtype);
		argument->location = -1;
		arguments = lappend(arguments, argument);
		*parameter = (ParamExternData){.ptype = argument->paramtype};
		state->arguments[i] = datum_converter(argument->paramtype, -1);

		/* A geometry or a long vector is too costly to read again for each row. */
		if (source->kind == EXPR_CONSTANT &&
			datum_try_from_term(state->arguments[i], &source->term, &parameter->value,
								&parameter->isnull))
			state->arguments[i] = NULL;
	}
	expression =
		makeFuncExpr(form->oid, form->prorettype, arguments, get_typcollation(form->prorettype),
					 DEFAULT_COLLATION_OID, COERCE_EXPLICIT_CALL);

	state->result = datum_converter(form->prorettype, -1);
	state->expression = ExecInitExpr(expression_planner((Expr *) expression), NULL);
	state->context = CreateStandaloneExprContext();
	state->context->ecxt_param_list_info = parameters;
	return state;
}

bool
registry_prepare(FunctionCall *call)
{
	char *signature = find_signature(call->expr->term.text);
	HeapTuple tuple;
	Form_pg_proc form;

	if (signature == NULL)
		return false;
	tuple = open_callable(
		DatumGetObjectId(DirectFunctionCall1(regprocedurein, CStringGetDatum(signature))));
	form = (Form_pg_proc) GETSTRUCT(tuple);
	function_check_arity(call, form->pronargs - form->pronargdefaults, form->pronargs);

	call->body = call_registered;
	call->is_volatile = form->provolatile == PROVOLATILE_VOLATILE;
	call->cache = prepare_call(form, call->expr->args);
	ReleaseSysCache(tuple);
	return true;
}
