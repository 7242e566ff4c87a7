/*
 * overlay.c
 *	  The rows of a remote table that earlier statements of the transaction have changed.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/build.h"
#include "algebra/walk.h"
#include "fdw/modify/overlay.h"
#include "fdw/modify/pending.h"
#include "fdw/modify/row_writer.h"
#include "remote/client.h"

#define BATCH_SUBJECTS 1000

struct Overlay
{
	const RdfTable *table;
	Pending *pending;
	CommandId command;
	List *rows;
	int next_row;
};

typedef struct SubjectSearch
{
	const Term *constant;
	bool has_others;
} SubjectSearch;

static bool
note_subjects(Walker *walker, const Pattern *pattern)
{
	SubjectSearch *search = walker->arg;
	ListCell *cell;

	foreach(cell, pattern->triples)
	{
		const Atom *subject = &((TriplePattern *) lfirst(cell))->subject;

		if (subject->var != NO_VAR ||
			(search->constant != NULL && !term_equal(search->constant, &subject->term)))
			search->has_others = true;
		else
			search->constant = &subject->term;
	}
	return true;
}

static PendingSubject *
find_changed(const Overlay *overlay, const Term *term)
{
	PendingSubject *subject = pending_find_subject(overlay->pending, term);

	return subject != NULL && subject->first_command < overlay->command ? subject : NULL;
}

/* Those that the query may be about. */
static List *
changed_subjects(const Overlay *overlay, const SparqlQuery *query)
{
	SubjectSearch search = {NULL};
	Walker walker = {.pattern = note_subjects, .arg = &search};
	List *subjects = NIL;
	ListCell *cell;

	walk_pattern(&walker, query->pattern);
	if (search.constant != NULL && !search.has_others)
	{
		PendingSubject *subject = find_changed(overlay, search.constant);

		return subject != NULL ? list_make1(subject) : NIL;
	}
	foreach(cell, pending_subjects(overlay->pending))
		if (((PendingSubject *) lfirst(cell))->first_command < overlay->command)
			subjects = lappend(subjects, lfirst(cell));
	return subjects;
}

static void
fetch_batch(Overlay *overlay, RemoteServer *server, List *subjects, bool in_named_graphs)
{
	VarTable *vars = vars_create();
	VarId s = vars_intern(vars, STR("s"));
	VarId p = vars_intern(vars, STR("p"));
	VarId o = vars_intern(vars, STR("o"));
	List *selected = list_make3_int(s, p, o);
	Pattern *pattern =
		pattern_bgp(list_make1(triple_make(atom_variable(s), atom_variable(p), atom_variable(o))));
	List *terms = NIL;
	Solutions *solutions;
	const Term *solution;
	ListCell *cell;

	if (in_named_graphs)
	{
		selected = lappend_int(selected, vars_intern(vars, STR("g")));
		pattern = pattern_graph(pattern, atom_variable(llast_int(selected)));
	}
	foreach(cell, subjects)
		terms = lappend(terms, &((PendingSubject *) lfirst(cell))->term);
	pattern = pattern_join_all(list_make2(pattern_values(list_make1_int(s), terms), pattern));

	solutions =
		remote_query(server, query_make(QUERY_SELECT, vars, pattern_project(pattern, selected)));
	while ((solution = solutions_next(solutions)) != NULL)
	{
		Term quad[QUAD_WIDTH] = {0};

		memcpy(quad, solution, sizeof(Term) * list_length(selected));
		pending_note_stored(overlay->pending, quad);
	}
	solutions_close(solutions);
	foreach(cell, subjects)
		((PendingSubject *) lfirst(cell))->is_fetched[in_named_graphs] = true;
}

/* What the endpoint has about a subject is asked for once in a transaction. */
static void
fetch_stored(Overlay *overlay, RemoteServer *server, List *subjects, bool in_named_graphs)
{
	List *batch = NIL;
	ListCell *cell;

	foreach(cell, subjects)
	{
		if (!((PendingSubject *) lfirst(cell))->is_fetched[in_named_graphs])
			batch = lappend(batch, lfirst(cell));
		if (list_length(batch) == BATCH_SUBJECTS || (batch != NIL && !lnext(subjects, cell)))
		{
			fetch_batch(overlay, server, batch, in_named_graphs);
			batch = NIL;
		}
	}
}

static bool
shows_every_graph(const RdfTable *table)
{
	return table->has_graph_column && table->graph.kind == TERM_UNBOUND;
}

static void
add_triple_row(Overlay *overlay, const Term *quad)
{
	const RdfTable *table = overlay->table;
	Term *row = palloc0(sizeof(Term) * table->column_count);

	for (int i = 0; i < table->column_count; i++)
	{
		const RdfColumn *column = &table->columns[i];

		if (column->source == COLUMN_DROPPED)
			continue;
		row[i] = quad[column->position];
		if (row[i].kind == TERM_UNBOUND ? column->not_null : !table_column_keeps(column, &row[i]))
			return;
	}
	overlay->rows = lappend(overlay->rows, row);
}

/* Adds a row for each combination of values of the columns from "index" on. */
static void
add_instance_rows(Overlay *overlay, const Term *instance, List *quads, Term *row, int index)
{
	const RdfTable *table = overlay->table;
	const RdfColumn *column = &table->columns[index];
	Size size = sizeof(Term) * table->column_count;
	bool has_value = false;
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (index == table->column_count)
	{
		overlay->rows = lappend(overlay->rows, memcpy(palloc(size), row, size));
		return;
	}
	if (column->source == COLUMN_INSTANCE && !table_column_keeps(column, instance))
		return;
	if (column->source == COLUMN_PROPERTY && !column_is_plain_property(column))
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot update \"%s\" after this transaction has changed its instance %s",
					   table->name, term_to_cstring(instance)),
				errdetail("Column \"%s\" follows a path at the endpoint, which gets the changes "
						  "only at commit.",
						  column->name),
				errhint("Commit first, or make both changes in one statement."));

	foreach(cell, quads)
	{
		const Term *quad = lfirst(cell);

		if (column_shows_triple(column, quad))
		{
			has_value = true;
			row[index] = quad[QUAD_OBJECT];
			add_instance_rows(overlay, instance, quads, row, index + 1);
		}
	}
	if (has_value || (column->source == COLUMN_PROPERTY && column->not_null))
		return;
	row[index] = column->source == COLUMN_INSTANCE ? *instance : (Term){TERM_UNBOUND};
	add_instance_rows(overlay, instance, quads, row, index + 1);
}

static void
add_subject_rows(Overlay *overlay, const PendingSubject *subject)
{
	const RdfTable *table = overlay->table;
	List *quads =
		pending_quads(subject, shows_every_graph(table) ? NULL : &table->graph, overlay->command);
	Term type = term_iri(STR(RDF_NS "type"));
	ListCell *cell;

	foreach(cell, quads)
	{
		const Term *quad = lfirst(cell);

		CHECK_FOR_INTERRUPTS();
		if (table->kind == TABLE_TRIPLES)
			add_triple_row(overlay, quad);
		else if (term_equal(&quad[QUAD_PREDICATE], &type) &&
				 term_equal(&quad[QUAD_OBJECT], &table->class_iri))
			add_instance_rows(overlay, &subject->term, quads,
							  palloc(sizeof(Term) * table->column_count), 0);
	}
	list_free(quads);
}

Overlay *
overlay_open(const RdfTable *table, Oid user, CommandId command, const SparqlQuery *query)
{
	Overlay *overlay = palloc(sizeof(Overlay));
	RemoteServer *server;
	List *subjects;
	ListCell *cell;

	user = OidIsValid(user) ? user : GetUserId();
	*overlay = (Overlay){table, pending_open(table->server, user), command};
	if ((subjects = changed_subjects(overlay, query)) == NIL)
		return NULL;

	server = remote_server_open(table->server, user, table->options);
	fetch_stored(overlay, server, subjects, table->graph.kind != TERM_UNBOUND);
	if (shows_every_graph(table))
		fetch_stored(overlay, server, subjects, true);
	foreach(cell, subjects)
		add_subject_rows(overlay, lfirst(cell));
	return overlay;
}

const Term *
overlay_next(Overlay *overlay)
{
	if (overlay->next_row == list_length(overlay->rows))
		return NULL;
	return list_nth(overlay->rows, overlay->next_row++);
}

bool
overlay_replaces(const Overlay *overlay, const Term *row)
{
	for (int i = 0; i < overlay->table->column_count; i++)
	{
		const RdfColumn *column = &overlay->table->columns[i];

		if (column_has_position(column) && column_position(column) == QUAD_SUBJECT)
			return find_changed(overlay, &row[i]) != NULL;
	}
	return false;
}
