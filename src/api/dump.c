/*
 * dump.c
 *	  rdf.dump: the local store as the lines of a document.
 */
#include "postgres.h"

#include "funcapi.h"
#include "utils/builtins.h"
#include "utils/snapmgr.h"

#include "formats/writer.h"
#include "load/dump.h"
#include "store/access.h"
#include "term/iri.h"

PG_FUNCTION_INFO_V1(rdf_dump);

typedef struct DumpCall
{
	Store *store;
	DocumentWriter *writer;
	StringInfoData text; /* its cursor is at the first line not yet returned */
} DumpCall;

/* Finds the one graph that was asked for.  Returns how many there are of that name. */
static int
find_graph(Store *store, Str iri, TermId *id)
{
	Term name = term_iri(iri);

	iri_check(iri);
	*id = store_find_term(store, &name);
	if (*id != UNBOUND_ID && store_has_graph(store, *id))
		return 1;
	ereport(WARNING, (errcode(ERRCODE_UNDEFINED_OBJECT),
					  errmsg("graph %s does not exist", term_to_cstring(&name))));
	return 0;
}

static Solutions *
open_quads(Store *store, Format format, const char *graph)
{
	int named_count;
	const TermId *named = store_named_graphs(store, &named_count);
	TermId *graphs = palloc(sizeof(TermId) * (named_count + 1));
	int count = 1;

	graphs[0] = DEFAULT_GRAPH_ID;
	if (graph != NULL)
		count = find_graph(store, str_from_cstring(graph), &graphs[0]);
	else if (format_has_graphs(format))
	{
		for (int i = 0; i < named_count; i++)
			graphs[count++] = named[i];
	}
	else if (named_count > 0)
		ereport(NOTICE, (errmsg("dumping only the default graph, since %s has no named graphs",
								format_title(format)),
						 errhint("Name a graph, or use the format \"nquads\" or \"trig\".")));
	return dump_graphs(store, graphs, count, format_has_graphs(format));
}

static DumpCall *
start_dump(FunctionCallInfo fcinfo)
{
	DumpCall *call = palloc0(sizeof(DumpCall));
	Format format = PG_ARGISNULL(0) ? FORMAT_NQUADS :
									  format_from_rdf_name(text_to_cstring(PG_GETARG_TEXT_PP(0)));
	const char *graph = PG_ARGISNULL(1) ? NULL : text_to_cstring(PG_GETARG_TEXT_PP(1));

	store_check_access(InvalidOid, ACL_SELECT);
	call->store = store_open(GetActiveSnapshot());
	call->writer =
		document_writer_open(open_quads(call->store, format, graph), DOCUMENT_GRAPH, format);
	initStringInfo(&call->text);
	return call;
}

/* The next line without its ending, or NULL.  A piece of a document may end inside a line. */
static text *
next_line(DumpCall *call)
{
	StringInfo pending = &call->text;

	for (;;)
	{
		char *start = pending->data + pending->cursor;
		int length = pending->len - pending->cursor;
		char *end = memchr(start, '\n', length);

		if (end != NULL)
		{
			pending->cursor += (int) (end - start) + 1;
			return cstring_to_text_with_len(start, (int) (end - start));
		}
		memmove(pending->data, start, length);
		pending->len = length;
		pending->cursor = 0;
		if (!document_writer_next(call->writer, pending))
			return NULL;
	}
}

/* Returns a value a call, so that in a select list or COPY nothing is stored up. */
Datum
rdf_dump(PG_FUNCTION_ARGS)
{
	FuncCallContext *calls;
	DumpCall *call;
	text *line;

	if (SRF_IS_FIRSTCALL())
	{
		MemoryContext caller;

		calls = SRF_FIRSTCALL_INIT();
		caller = MemoryContextSwitchTo(calls->multi_call_memory_ctx);
		calls->user_fctx = start_dump(fcinfo);
		MemoryContextSwitchTo(caller);
	}
	calls = SRF_PERCALL_SETUP();
	call = calls->user_fctx;
	line = next_line(call);
	if (line != NULL)
		SRF_RETURN_NEXT(calls, PointerGetDatum(line));
	store_close(call->store);
	SRF_RETURN_DONE(calls);
}
