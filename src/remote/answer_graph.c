/*
 * answer_graph.c
 *	  The answer to a CONSTRUCT or a DESCRIBE.
 *
 * A document may repeat a triple and a stream may not, so the triples go through a sort, which
 * spills past work_mem.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/tuplesort.h"
#include "utils/typcache.h"

#include "algebra/build.h"
#include "algebra/walk.h"
#include "compat.h"
#include "formats/reader.h"
#include "remote/answer.h"
#include "remote/body.h"
#include "remote/learned.h"
#include "syntax/writer.h"
#include "term/rdfterm.h"

#define ACCEPT_GRAPH "application/n-triples, text/turtle;q=0.9, application/rdf+xml;q=0.8"
#define TRIPLE_WIDTH 3

typedef struct GraphAnswer
{
	Answer answer;
	Exchange *exchange;
	const Dialect *dialect;
	int64 triples_read;
	Tuplesortstate *sort;		   /* NULL until the first row is asked for */
	MemoryContext row_contexts[2]; /* by turns, since a row is compared with the one before */
	uint64 turn;
	const bytea *previous;
	Term row[TRIPLE_WIDTH];
} GraphAnswer;

static const char *triple_names[TRIPLE_WIDTH] = {"subject", "predicate", "object"};

/* A triple is sorted as a bytea of three rdfterms, each padded to alignment with zeroes. */
static void
add_triple(void *arg, const Term *triple)
{
	GraphAnswer *self = arg;
	StringInfoData packed;

	initStringInfo(&packed);
	appendStringInfoSpaces(&packed, VARHDRSZ);
	for (int i = 0; i < TRIPLE_WIDTH; i++)
	{
		Term term = triple[i];
		Pointer stored;

		dialect_repair_term(self->dialect, &term);
		stored = DatumGetPointer(rdfterm_from_term(&term));
		appendBinaryStringInfo(&packed, stored, VARSIZE(stored));
		while (packed.len != INTALIGN(packed.len))
			appendStringInfoChar(&packed, '\0');
	}
	SET_VARSIZE(packed.data, packed.len);
	tuplesort_putdatum(self->sort, PointerGetDatum(packed.data), false);
	self->triples_read++;
}

/* Unlike a file, an answer has no reason to end with such a comment but to report a failure. */
static bool
ends_with_banner(Str end)
{
	int start;
	Str line;

	while (end.len > 0 && isspace((unsigned char) end.data[end.len - 1]))
		end.len--;
	for (start = end.len; start > 0 && end.data[start - 1] != '\n';)
		start--;
	line = str_skip(end, start);

	/* The last line of a long literal may start like that too. */
	return str_starts_with(line, STR("##")) && str_find(line, STR("\"\"\"")) < 0 &&
		   str_find(line, STR("'''")) < 0;
}

static void
parse_document(GraphAnswer *self, Source *source)
{
	ReaderOptions options = {
		.blank_prefix = answer_blank_prefix(), .on_quad = add_triple, .arg = self};
	MemoryContext context = CurrentMemoryContext;

	PG_TRY();
	{
		Reader *reader = reader_open(source, &options);

		while (reader_step(reader))
			continue;
		reader_close(reader);
	}
	PG_CATCH();
	{
		int sqlstate = geterrcode();
		ErrorData *error;

		if (ERRCODE_TO_CATEGORY(sqlstate) != ERRCODE_DATA_EXCEPTION &&
			sqlstate != ERRCODE_SYNTAX_ERROR && sqlstate != ERRCODE_FEATURE_NOT_SUPPORTED)
			PG_RE_THROW();
		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
		if (!body_was_abandoned(source))
			exchange_fail(
				self->exchange, ERRCODE_FDW_ERROR,
				psprintf("the response is not a complete RDF document: %s", error->message), NULL);
	}
	PG_END_TRY();
}

static void
read_document(GraphAnswer *self, Source *source)
{
	/* No triple is returned before the last is read, so a retry is possible until then. */
	for (;;)
	{
		body_check_start(source, "Set the server's \"dialect\" and \"page_size\" options.");
		parse_document(self, source);
		if (!body_was_abandoned(source))
			break;
		tuplesort_reset(self->sort);
		self->triples_read = 0;
		source = body_open(self->exchange, true);
	}
	if (ends_with_banner(excerpt_end(exchange_excerpt(self->exchange))))
		exchange_fail(self->exchange, ERRCODE_FDW_ERROR,
					  "the answer is incomplete: it ends with an error notice", NULL);
	exchange_close(self->exchange, true, self->triples_read);
	if (self->answer.counters != NULL)
		self->answer.counters->rows += self->triples_read;
}

/* The query's solutions, which unlike its graph cannot be cut without a sign. */
static Solutions *
select_solutions(GraphAnswer *self, List *vars, int page_size)
{
	const SparqlQuery *query = self->answer.query;
	bool is_sliced = query->pattern->kind == PATTERN_SLICE;
	Pattern *pattern =
		pattern_project(is_sliced ? pattern_input(query->pattern) : query->pattern, vars);
	SparqlQuery *select;
	Answer common = self->answer;
	MemoryContext caller;
	Answer *rows;

	if (is_sliced)
		pattern = pattern_slice(pattern, query->pattern->offset, query->pattern->limit);
	select = query_make(QUERY_SELECT, query->vars, pattern);
	select->dataset = query->dataset;

	common.query = select;
	common.page_size = page_size;
	common.context =
		AllocSetContextCreate(self->answer.context, "sparql_fdw answer", ALLOCSET_DEFAULT_SIZES);
	caller = MemoryContextSwitchTo(common.context);
	rows = answer_open_rows(&common);
	MemoryContextSwitchTo(caller);
	return &rows->solutions;
}

typedef struct Template
{
	List *vars;
	const char *blank_prefix;
	int64 solution_number;
} Template;

static void
collect_var(Walker *walker, VarId var)
{
	Template *template = walker->arg;

	template->vars = list_append_unique_int(template->vars, var);
}

static Term
fill_atom(const Template *template, const Atom *atom, const Term *solution)
{
	ListCell *cell;

	foreach(cell, template->vars)
	{
		if (lfirst_int(cell) == atom->var)
			return solution[foreach_current_index(cell)];
	}
	if (atom->term.kind != TERM_BLANK)
		return atom->term;
	return term_blank(str_from_cstring(psprintf("%s%lld_%llx", template->blank_prefix,
												(long long) template->solution_number,
												(unsigned long long) term_hash(&atom->term))));
}

static void
construct_from_solutions(GraphAnswer *self)
{
	Template template = {.blank_prefix = answer_blank_prefix()};
	Walker walker = {.var = collect_var, .arg = &template};
	Solutions *solutions;
	const Term *solution;
	ListCell *cell;

	foreach(cell, self->answer.query->template)
		walk_triple(&walker, lfirst(cell));
	solutions = select_solutions(self, template.vars, self->answer.page_size);

	while ((solution = solutions_next(solutions)) != NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(self->row_contexts[0]);

		template.solution_number++;
		foreach(cell, self->answer.query->template)
		{
			const TriplePattern *pattern = lfirst(cell);
			Term triple[] = {fill_atom(&template, &pattern->subject, solution),
							 fill_atom(&template, &pattern->predicate, solution),
							 fill_atom(&template, &pattern->object, solution)};

			if ((triple[0].kind == TERM_IRI || triple[0].kind == TERM_BLANK) &&
				triple[1].kind == TERM_IRI && triple[2].kind != TERM_UNBOUND)
				add_triple(self, triple);
		}
		MemoryContextSwitchTo(caller);
		MemoryContextReset(self->row_contexts[0]);
	}
	solutions_close(solutions);
}

/* Raises the error for a cap, if the solutions of a DESCRIBE reach it. */
static void
check_described_solutions(GraphAnswer *self)
{
	List *vars = NIL;
	Solutions *solutions;
	ListCell *cell;

	foreach(cell, self->answer.query->described)
	{
		const Atom *atom = lfirst(cell);

		if (atom->var != NO_VAR)
			vars = list_append_unique_int(vars, atom->var);
	}
	if (vars == NIL)
		return;
	solutions = select_solutions(self, vars, -1);
	while (solutions_next(solutions) != NULL)
		continue;
	solutions_close(solutions);
}

static bool
must_use_solutions(GraphAnswer *self)
{
	self->dialect = learned_dialect(self->answer.server);
	return (self->dialect->quirks & QUIRK_CUTS_GRAPHS) &&
		   self->answer.query->form == QUERY_CONSTRUCT;
}

static void
read_graph(GraphAnswer *self)
{
	Source *source = self->exchange != NULL ? body_open(self->exchange, true) : NULL;

	self->sort =
		tuplesort_begin_datum(BYTEAOID, lookup_type_cache(BYTEAOID, TYPECACHE_LT_OPR)->lt_opr,
							  InvalidOid, false, work_mem, NULL, TUPLESORT_NONE);

	/* The response may only now have revealed the dialect. */
	if (must_use_solutions(self))
	{
		if (source != NULL)
			source_close(source);
		construct_from_solutions(self);
	}
	else
	{
		read_document(self, source);
		if (self->dialect->quirks & QUIRK_CUTS_GRAPHS)
			check_described_solutions(self);
	}
	tuplesort_performsort(self->sort);
}

/* NULL at the end.  Allocates in the current memory context. */
static const bytea *
next_distinct_triple(GraphAnswer *self)
{
	Datum datum;
	bool is_null;

	while (tuplesort_getdatum(self->sort, true, true, &datum, &is_null, NULL))
	{
		bytea *packed = (bytea *) DatumGetPointer(datum);

		if (self->previous == NULL || VARSIZE(packed) != VARSIZE(self->previous) ||
			memcmp(packed, self->previous, VARSIZE(packed)) != 0)
			return packed;
		pfree(packed);
		CHECK_FOR_INTERRUPTS();
	}
	return NULL;
}

static const Term *
graph_next(Solutions *solutions)
{
	GraphAnswer *self = (GraphAnswer *) solutions;
	MemoryContext caller = MemoryContextSwitchTo(self->answer.context);
	MemoryContext row_context = self->row_contexts[self->turn++ % 2];
	const char *stored;

	if (self->sort == NULL)
		read_graph(self);
	MemoryContextReset(row_context);
	MemoryContextSwitchTo(row_context);
	self->previous = next_distinct_triple(self);
	MemoryContextSwitchTo(caller);
	if (self->previous == NULL)
		return NULL;

	stored = VARDATA(self->previous);
	for (int i = 0; i < TRIPLE_WIDTH; i++)
	{
		self->row[i] = rdfterm_to_term(PointerGetDatum(stored));
		stored += INTALIGN(VARSIZE(stored));
	}
	return self->row;
}

/* The readers of documents pull their bytes, so this one has to wait. */
static bool
graph_advance(Answer *answer)
{
	return true;
}

static void
graph_close(Solutions *solutions)
{
	GraphAnswer *self = (GraphAnswer *) solutions;

	if (self->exchange != NULL)
		exchange_close(self->exchange, false, 0);
	if (self->sort != NULL)
		tuplesort_end(self->sort);
	MemoryContextDelete(self->answer.context);
}

Answer *
answer_open_graph(const Answer *common)
{
	GraphAnswer *self = palloc0(sizeof(GraphAnswer));
	ExchangeRequest request = {
		.purpose = EXCHANGE_QUERY, .accept = ACCEPT_GRAPH, .counters = common->counters};

	self->answer = *common;
	self->answer.solutions = (Solutions){TRIPLE_WIDTH, triple_names, graph_next, graph_close};
	self->answer.advance = graph_advance;
	for (int i = 0; i < lengthof(self->row_contexts); i++)
		self->row_contexts[i] =
			AllocSetContextCreate(common->context, "sparql_fdw row", ALLOCSET_DEFAULT_SIZES);
	if (!must_use_solutions(self))
	{
		request.text = write_query(common->query);
		self->exchange = exchange_start(common->server, &request);
	}
	return &self->answer;
}
