/*
 * query.c
 *	  The SQL functions that answer a query: as rows, as a truth value, or as a document.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "executor/executor.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/jsonb.h"
#include "utils/memutils.h"

#include "algebra/build.h"
#include "api/request.h"
#include "formats/writer.h"
#include "term/datum.h"
#include "term/rdfterm.h"
#include "term/value.h"

PG_FUNCTION_INFO_V1(rdf_query);
PG_FUNCTION_INFO_V1(rdf_rows);
PG_FUNCTION_INFO_V1(rdf_ask);
PG_FUNCTION_INFO_V1(rdf_construct);
PG_FUNCTION_INFO_V1(rdf_results);
PG_FUNCTION_INFO_V1(rdf_results_stream);

#define STREAM_CHUNK_SIZE (64 * 1024)

static Request
read_query_of_form(FunctionCallInfo fcinfo, QueryForm wanted)
{
	static const char *const functions[] = {
		[QUERY_SELECT] = "rdf.query or rdf.rows",
		[QUERY_ASK] = "rdf.ask",
		[QUERY_CONSTRUCT] = "rdf.construct",
		[QUERY_DESCRIBE] = "rdf.construct",
	};
	Request request = request_read(fcinfo, REQUEST_QUERY);
	QueryForm form = request.query->form;

	if (wanted != (form == QUERY_DESCRIBE ? QUERY_CONSTRUCT : form))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("expected %s%s query, found %s", query_form_name(wanted),
					   wanted == QUERY_CONSTRUCT ? " or DESCRIBE" : "", query_form_name(form)),
				errhint("Run it with %s.", functions[form]));
	return request;
}

static char *
describe_projection(const SparqlQuery *query)
{
	const List *projection = query_projection(query);
	StringInfoData text;
	ListCell *cell;

	initStringInfo(&text);
	foreach(cell, projection)
		appendStringInfo(&text, "%s?%s", text.len > 0 ? ", " : "",
						 vars_label(query->vars, lfirst_int(cell)));
	return text.len > 0 ? text.data : "no variables";
}

/* SQL folds names to lower case, so failing an exact match, one that ignores case will do. */
static int
find_column_variable(const SparqlQuery *query, const char *column)
{
	const List *projection = query_projection(query);
	int matches = 0;
	int match = 0;
	ListCell *cell;

	foreach(cell, projection)
	{
		const char *name = vars_label(query->vars, lfirst_int(cell));

		if (strcmp(name, column) == 0)
			return foreach_current_index(cell);
		if (pg_strncasecmp(name, column, NAMEDATALEN - 1) == 0)
		{
			match = foreach_current_index(cell);
			matches++;
		}
	}
	if (matches != 1)
		ereport(ERROR, errcode(matches == 0 ? ERRCODE_UNDEFINED_COLUMN : ERRCODE_AMBIGUOUS_COLUMN),
				errmsg("column \"%s\" matches %s variable of the query", column,
					   matches == 0 ? "no" : "more than one"),
				errdetail("The query selects %s.", describe_projection(query)));
	return match;
}

typedef struct Column
{
	const char *name;
	int position; /* in a solution */
	DatumConverter *converter;
} Column;

static Column *
match_columns(const SparqlQuery *query, TupleDesc descriptor)
{
	Column *columns = palloc(descriptor->natts * sizeof(Column));

	for (int i = 0; i < descriptor->natts; i++)
	{
		Form_pg_attribute attribute = TupleDescAttr(descriptor, i);

		columns[i].name = NameStr(attribute->attname);
		columns[i].position = find_column_variable(query, columns[i].name);
		columns[i].converter = datum_converter(attribute->atttypid, attribute->atttypmod);
	}
	return columns;
}

static Datum
read_column(const Column *column, const Solutions *solutions, const Term *row, bool *isnull)
{
	TermId id = solutions_inline_id(solutions, column->position);
	Datum value;
	Term term;

	*isnull = false;
	if (id != UNBOUND_ID && datum_from_inline_id(column->converter, id, &value))
		return value;
	term = id != UNBOUND_ID ? id_inline_to_term(id) : row[column->position];
	return datum_from_term(column->converter, &term, column->name, isnull);
}

/* A column definition list is possible only in FROM, where all rows are stored anyway. */
Datum
rdf_query(PG_FUNCTION_ARGS)
{
	ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;
	MemoryContext caller = CurrentMemoryContext;
	MemoryContext row_context;
	Request request;
	Column *columns;
	Solutions *solutions;
	const Term *row;
	Datum *values;
	bool *nulls;

	if (get_call_result_type(fcinfo, NULL, NULL) != TYPEFUNC_COMPOSITE)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("rdf.query needs a column definition list"),
				errhint("Write FROM rdf.query(...) AS t(name type, ...), or use rdf.rows."));
	InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
	if (PG_ARGISNULL(0))
		return (Datum) 0;

	request = read_query_of_form(fcinfo, QUERY_SELECT);
	columns = match_columns(request.query, result->setDesc);
	values = palloc(result->setDesc->natts * sizeof(Datum));
	nulls = palloc(result->setDesc->natts * sizeof(bool));
	solutions = request_run(&request);
	for (int i = 0; i < result->setDesc->natts; i++)
		solutions->takes_ids |= datum_reads_inline_ids(columns[i].converter);

	row_context = AllocSetContextCreate(caller, "rdf.query row", ALLOCSET_DEFAULT_SIZES);
	MemoryContextSwitchTo(row_context);
	while ((row = solutions_next(solutions)) != NULL)
	{
		CHECK_FOR_INTERRUPTS();
		for (int i = 0; i < result->setDesc->natts; i++)
			values[i] = read_column(&columns[i], solutions, row, &nulls[i]);
		tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
		MemoryContextReset(row_context);
	}
	MemoryContextSwitchTo(caller);
	solutions_close(solutions);
	MemoryContextDelete(row_context);
	return (Datum) 0;
}

Datum
rdf_ask(PG_FUNCTION_ARGS)
{
	Request request;
	Solutions *solutions;
	bool answer;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	request = read_query_of_form(fcinfo, QUERY_ASK);
	solutions = request_run(&request);
	answer = solutions_next(solutions) != NULL;

	/* An endpoint's answer counts only once it has been read to its end. */
	if (answer)
		(void) solutions_next(solutions);
	solutions_close(solutions);
	PG_RETURN_BOOL(answer);
}

/* An answer that is returned a value a call, so that in a select list nothing is stored up. */
typedef struct Stream
{
	Solutions *solutions;
	TupleDesc descriptor;	  /* rdf.construct */
	const SparqlQuery *query; /* rdf.rows */
	DatumConverter *text_converter;
	DatumConverter *number_converter;
	DocumentWriter *document; /* rdf.results */
} Stream;

typedef void (*StreamOpen)(Stream *stream, FunctionCallInfo fcinfo);
typedef bool (*StreamNext)(Stream *stream, Datum *value);

static void
close_stream(Datum stream)
{
	solutions_close(((Stream *) DatumGetPointer(stream))->solutions);
}

static Datum
return_from_stream(FunctionCallInfo fcinfo, StreamOpen open, StreamNext next)
{
	FuncCallContext *calls;
	ExprContext *context;
	Datum value;

	if (SRF_IS_FIRSTCALL())
	{
		MemoryContext caller;

		calls = SRF_FIRSTCALL_INIT();
		if (PG_ARGISNULL(0))
			SRF_RETURN_DONE(calls);
		caller = MemoryContextSwitchTo(calls->multi_call_memory_ctx);
		calls->user_fctx = palloc0(sizeof(Stream));
		open(calls->user_fctx, fcinfo);
		MemoryContextSwitchTo(caller);

		/* For a caller that stops early. */
		context = ((ReturnSetInfo *) fcinfo->resultinfo)->econtext;
		RegisterExprContextCallback(context, close_stream, PointerGetDatum(calls->user_fctx));
	}
	calls = SRF_PERCALL_SETUP();
	if (next(calls->user_fctx, &value))
		SRF_RETURN_NEXT(calls, value);

	context = ((ReturnSetInfo *) fcinfo->resultinfo)->econtext;
	UnregisterExprContextCallback(context, close_stream, PointerGetDatum(calls->user_fctx));
	close_stream(PointerGetDatum(calls->user_fctx));
	SRF_RETURN_DONE(calls);
}

static void
open_rows(Stream *stream, FunctionCallInfo fcinfo)
{
	Request request = read_query_of_form(fcinfo, QUERY_SELECT);

	stream->query = request.query;
	stream->text_converter = datum_converter(TEXTOID, -1);
	stream->number_converter = datum_converter(NUMERICOID, -1);
	stream->solutions = request_run(&request);
}

/* A number or a boolean if JSON has one for the term; else what a text column would hold. */
static JsonbValue
json_of_term(const Stream *stream, const Term *term, const char *name)
{
	Value value;
	Datum datum;
	bool isnull;

	value_from_term(term, &value);
	if (value.kind == VALUE_BOOLEAN)
		return (JsonbValue){.type = jbvBool, .val.boolean = value.boolean};
	if (value_is_numeric(&value) &&
		datum_try_from_term(stream->number_converter, term, &datum, &isnull) &&
		!numeric_is_nan(DatumGetNumeric(datum)) && !numeric_is_inf(DatumGetNumeric(datum)))
		return (JsonbValue){.type = jbvNumeric, .val.numeric = DatumGetNumeric(datum)};
	datum = datum_from_term(stream->text_converter, term, name, &isnull);
	return (JsonbValue){.type = jbvString,
						.val.string = {.len = VARSIZE_ANY_EXHDR(datum), .val = VARDATA_ANY(datum)}};
}

static bool
next_object(Stream *stream, Datum *object)
{
	const Term *row = solutions_next(stream->solutions);
	const List *projection = query_projection(stream->query);
	JsonbParseState *state = NULL;

	if (row == NULL)
		return false;
	pushJsonbValue(&state, WJB_BEGIN_OBJECT, NULL);
	for (int i = 0; i < stream->solutions->width; i++)
	{
		char *name =
			unconstify(char *, vars_label(stream->query->vars, list_nth_int(projection, i)));
		JsonbValue item = {.type = jbvString,
						   .val.string = {.len = (int) strlen(name), .val = name}};

		if (row[i].kind == TERM_UNBOUND)
			continue;
		pushJsonbValue(&state, WJB_KEY, &item);
		item = json_of_term(stream, &row[i], name);
		pushJsonbValue(&state, WJB_VALUE, &item);
	}
	*object = JsonbPGetDatum(JsonbValueToJsonb(pushJsonbValue(&state, WJB_END_OBJECT, NULL)));
	return true;
}

Datum
rdf_rows(PG_FUNCTION_ARGS)
{
	return return_from_stream(fcinfo, open_rows, next_object);
}

static void
open_triples(Stream *stream, FunctionCallInfo fcinfo)
{
	Request request = read_query_of_form(fcinfo, QUERY_CONSTRUCT);

	if (get_call_result_type(fcinfo, NULL, &stream->descriptor) != TYPEFUNC_COMPOSITE)
		elog(ERROR, "return type must be a row type");
	stream->descriptor = BlessTupleDesc(stream->descriptor);
	stream->solutions = request_run(&request);
}

static bool
next_triple(Stream *stream, Datum *triple)
{
	const Term *row = solutions_next(stream->solutions);
	Datum values[3];
	bool nulls[3] = {false};

	if (row == NULL)
		return false;
	for (size_t i = 0; i < lengthof(values); i++)
		values[i] = rdfterm_from_term(&row[i]);
	*triple = HeapTupleGetDatum(heap_form_tuple(stream->descriptor, values, nulls));
	return true;
}

Datum
rdf_construct(PG_FUNCTION_ARGS)
{
	return return_from_stream(fcinfo, open_triples, next_triple);
}

static void
open_document(Stream *stream, FunctionCallInfo fcinfo)
{
	Request request = request_read(fcinfo, REQUEST_QUERY);
	QueryForm form = request.query->form;
	DocumentKind kind = DOCUMENT_GRAPH;
	Format format = FORMAT_TURTLE;

	if (form == QUERY_SELECT || form == QUERY_ASK)
	{
		kind = form == QUERY_ASK ? DOCUMENT_BOOLEAN : DOCUMENT_SOLUTIONS;
		format = FORMAT_JSON;
	}
	if (!PG_ARGISNULL(1))
		format = format_from_name(text_to_cstring(PG_GETARG_TEXT_PP(1)));
	stream->solutions = request_run(&request);
	stream->document = document_writer_open(stream->solutions, kind, format);
}

/* At least "size" more bytes of the document, or all that is left, as text or bytea. */
static struct varlena *
read_document(Stream *stream, Size size)
{
	StringInfoData out;

	initStringInfo(&out);
	appendStringInfoSpaces(&out, VARHDRSZ);
	while ((Size) out.len < size && stream->document != NULL)
	{
		CHECK_FOR_INTERRUPTS();
		if (!document_writer_next(stream->document, &out))
			stream->document = NULL;
	}
	SET_VARSIZE(out.data, out.len);
	return (struct varlena *) out.data;
}

Datum
rdf_results(PG_FUNCTION_ARGS)
{
	Stream stream = {0};
	text *document;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	open_document(&stream, fcinfo);
	document = read_document(&stream, MaxAllocSize);
	solutions_close(stream.solutions);
	PG_RETURN_TEXT_P(document);
}

static bool
next_chunk(Stream *stream, Datum *value)
{
	bytea *chunk = read_document(stream, STREAM_CHUNK_SIZE);

	*value = PointerGetDatum(chunk);
	return VARSIZE(chunk) > VARHDRSZ;
}

Datum
rdf_results_stream(PG_FUNCTION_ARGS)
{
	return return_from_stream(fcinfo, open_document, next_chunk);
}
