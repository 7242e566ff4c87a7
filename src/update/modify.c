/*
 * modify.c
 *	  The operations that delete and insert quads: given as data, or made from solutions.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "executor/tuptable.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/tuplestore.h"

#include "algebra/build.h"
#include "algebra/scope.h"
#include "algebra/walk.h"
#include "engine/engine.h"
#include "term/iri.h"
#include "term/rdfterm.h"
#include "update/operations.h"

/* Fills in the templates of one operation. */
typedef struct Instantiator
{
	StoreWriter *writer;
	const UpdateOperation *operation;
	int *columns; /* for each variable of the templates, its place in a solution */
	int width;
	BlankScope blanks;
	uint64 solution_number;
} Instantiator;

static Term
instantiate_atom(const Instantiator *state, const Atom *atom, const Term *solution)
{
	StringInfoData label;

	if (atom_is_variable(atom))
		return solution[state->columns[atom->var]];
	if (atom->term.kind != TERM_BLANK)
		return atom->term;

	/* A new node for each label and solution. */
	initStringInfo(&label);
	appendBinaryStringInfo(&label, (const char *) &state->solution_number, sizeof(uint64));
	appendBinaryStringInfo(&label, atom->term.text.data, atom->term.text.len);
	return blank_scope_node(&state->blanks, str_make(label.data, label.len),
							palloc(BLANK_LABEL_SIZE));
}

static bool
is_resource(const Term *term)
{
	return term->kind == TERM_IRI || term->kind == TERM_BLANK;
}

/* False if a variable is unbound or a term is out of place; the quad is then left out. */
static bool
instantiate(const Instantiator *state, const QuadPattern *pattern, const Term *solution,
			Term quad[QUAD_WIDTH])
{
	bool has_graph = quad_pattern_has_graph(pattern);

	quad[QUAD_SUBJECT] = instantiate_atom(state, &pattern->triple.subject, solution);
	quad[QUAD_PREDICATE] = instantiate_atom(state, &pattern->triple.predicate, solution);
	quad[QUAD_OBJECT] = instantiate_atom(state, &pattern->triple.object, solution);
	quad[QUAD_GRAPH] =
		has_graph ? instantiate_atom(state, &pattern->graph, solution) : state->operation->with;
	return is_resource(&quad[QUAD_SUBJECT]) && quad[QUAD_PREDICATE].kind == TERM_IRI &&
		   quad[QUAD_OBJECT].kind != TERM_UNBOUND && (!has_graph || is_resource(&quad[QUAD_GRAPH]));
}

void
update_check_storable(const Term *term)
{
	Str iri = term->kind == TERM_IRI ? term->text : term->tag;

	if ((term->kind == TERM_IRI || (term->kind == TERM_LITERAL && term->datatype == DT_OTHER)) &&
		!iri_is_absolute(iri))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("cannot store the relative IRI <%s>", str_abbreviate(iri)),
				errhint("Declare a BASE, or pass a base IRI in the argument \"base\"."));
}

static const Term *
storable(const Term quad[QUAD_WIDTH])
{
	for (int i = 0; i < QUAD_WIDTH; i++)
		update_check_storable(&quad[i]);
	return quad;
}

static void
delete_for_solution(Instantiator *state, const Term *solution)
{
	Term quad[QUAD_WIDTH];
	ListCell *cell;

	foreach(cell, state->operation->delete_quads)
		if (instantiate(state, lfirst(cell), solution, quad))
			store_delete(state->writer, quad);
}

static void
insert_for_solution(Instantiator *state, const Term *solution)
{
	Term quad[QUAD_WIDTH];
	ListCell *cell;

	state->solution_number++;
	foreach(cell, state->operation->insert_quads)
		if (instantiate(state, lfirst(cell), solution, quad))
			store_insert(state->writer, storable(quad));
}

/* Data is not a template: a term that is out of place in it is an error, not an omission. */
void
update_data(StoreWriter *writer, const UpdateOperation *operation)
{
	bool inserting = operation->kind == UPDATE_INSERT_DATA;
	BlankScope blanks;
	ListCell *cell;

	blank_scope_init(&blanks);
	foreach(cell, inserting ? operation->insert_quads : operation->delete_quads)
	{
		const QuadPattern *data = lfirst(cell);
		Term quad[QUAD_WIDTH] = {data->triple.subject.term, data->triple.predicate.term,
								 data->triple.object.term, data->graph.term};

		CHECK_FOR_INTERRUPTS();
		if (inserting)
			store_insert_scoped(writer, &blanks, storable(quad));
		else
			store_delete(writer, quad);
	}
}

static List *
all_named_graphs(void)
{
	Store *store = store_open(GetActiveSnapshot());
	int count;
	const TermId *ids = store_named_graphs(store, &count);
	Term *names = palloc(count * sizeof(Term));
	List *graphs = NIL;

	store_decode(store, ids, count, names);
	for (int i = 0; i < count; i++)
		graphs = lappend(graphs, &names[i]);
	store_close(store);
	return graphs;
}

/* WITH replaces the default graph and leaves the named ones, unless there is USING. */
static Dataset *
where_dataset(const UpdateOperation *operation)
{
	Dataset *dataset;

	if (operation->using != NULL || operation->with.kind == TERM_UNBOUND)
		return operation->using;
	dataset = palloc0(sizeof(Dataset));
	dataset->default_graphs = list_make1(unconstify(Term *, &operation->with));
	if (pattern_contains(operation->where, PATTERN_GRAPH))
		dataset->named_graphs = all_named_graphs();
	return dataset;
}

static Solutions *
open_solutions(Instantiator *state, VarTable *vars, Entailment entailment)
{
	const UpdateOperation *operation = state->operation;
	List *quads = list_concat_copy(operation->delete_quads, operation->insert_quads);
	List *projection = scope_to_list(scope_possible(pattern_join_all(quad_patterns_split(quads))));
	SparqlQuery *query =
		query_make(QUERY_SELECT, vars, pattern_project(operation->where, projection));
	ListCell *cell;

	state->columns = palloc(vars_count(vars) * sizeof(int));
	state->width = list_length(projection);
	foreach(cell, projection)
		state->columns[lfirst_int(cell)] = foreach_current_index(cell);
	query->dataset = where_dataset(operation);
	return engine_run(entail_query(query, entailment), palloc0(sizeof(EngineOptions)));
}

/* Solutions that wait for the deletions to be over; past work_mem, on disk. */
typedef struct Spool
{
	Tuplestorestate *rows;
	TupleTableSlot *slot;
	Term *solution;
} Spool;

static Spool *
spool_create(int width)
{
	Spool *spool = palloc(sizeof(Spool));
	TupleDesc descriptor = CreateTemplateTupleDesc(width);

	for (int i = 0; i < width; i++)
		TupleDescInitBuiltinEntry(descriptor, (AttrNumber) (i + 1), "term", TEXTOID, -1, 0);
	spool->rows = tuplestore_begin_heap(false, false, work_mem);
	spool->slot = MakeSingleTupleTableSlot(descriptor, &TTSOpsMinimalTuple);
	spool->solution = palloc(width * sizeof(Term));
	return spool;
}

static void
spool_put(Spool *spool, const Term *solution)
{
	TupleTableSlot *slot = spool->slot;

	for (int i = 0; i < slot->tts_tupleDescriptor->natts; i++)
	{
		slot->tts_isnull[i] = solution[i].kind == TERM_UNBOUND;
		if (!slot->tts_isnull[i])
			slot->tts_values[i] = rdfterm_from_term(&solution[i]);
	}
	tuplestore_putvalues(spool->rows, slot->tts_tupleDescriptor, slot->tts_values,
						 slot->tts_isnull);
}

/* The solution lasts until the next call, or until the current memory context is reset. */
static const Term *
spool_next(Spool *spool)
{
	TupleTableSlot *slot = spool->slot;
	MemoryContext caller = MemoryContextSwitchTo(slot->tts_mcxt);
	bool found = tuplestore_gettupleslot(spool->rows, true, false, slot);

	MemoryContextSwitchTo(caller);
	if (!found)
		return NULL;
	slot_getallattrs(slot);
	for (int i = 0; i < slot->tts_tupleDescriptor->natts; i++)
		spool->solution[i] = slot->tts_isnull[i] ? (Term){0} : rdfterm_to_term(slot->tts_values[i]);
	return spool->solution;
}

void
update_modify(StoreWriter *writer, const UpdateOperation *operation, VarTable *vars,
			  Entailment entailment)
{
	Instantiator state = {.writer = writer, .operation = operation};
	Solutions *solutions = open_solutions(&state, vars, entailment);
	MemoryContext caller = CurrentMemoryContext;
	MemoryContext row_context =
		AllocSetContextCreate(caller, "SPARQL update solution", ALLOCSET_DEFAULT_SIZES);
	Spool *spool = NULL;
	const Term *solution;

	/* No solution's deletions may undo another's insertions. */
	if (operation->delete_quads != NIL && operation->insert_quads != NIL)
		spool = spool_create(state.width);
	blank_scope_init(&state.blanks);

	MemoryContextSwitchTo(row_context);
	while ((solution = solutions_next(solutions)) != NULL)
	{
		CHECK_FOR_INTERRUPTS();
		delete_for_solution(&state, solution);
		if (spool != NULL)
			spool_put(spool, solution);
		else
			insert_for_solution(&state, solution);
		MemoryContextReset(row_context);
	}
	solutions_close(solutions);

	while (spool != NULL && (solution = spool_next(spool)) != NULL)
	{
		CHECK_FOR_INTERRUPTS();
		insert_for_solution(&state, solution);
		MemoryContextReset(row_context);
	}
	MemoryContextSwitchTo(caller);
	if (spool != NULL)
		tuplestore_end(spool->rows);
}
