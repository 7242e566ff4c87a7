/*
 * request.c
 *	  The queries that a SERVICE pattern sends.
 *
 * Bindings only narrow what is fetched: the join itself is always done here, on the terms that come
 * back.  Each solution must come back once, so the bindings are distinct, are never UNDEF, and are
 * for variables that every solution binds.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/build.h"
#include "algebra/scope.h"
#include "algebra/walk.h"
#include "engine/service/request.h"
#include "remote/learned.h"
#include "remote/paging.h"
#include "syntax/writer.h"

Bitmapset *
service_request_bindable(const ServiceSpec *spec)
{
	const Pattern *body = pattern_input(spec->pattern);
	Bitmapset *certain = scope_certain(body);
	Bitmapset *columns = NULL;
	ListCell *cell;

	/* Each request must see the same solutions, and a LIMIT may pick others each time. */
	if (pattern_contains(body, PATTERN_SLICE) || !paging_is_repeatable(body))
		return NULL;
	foreach(cell, spec->columns)
	{
		const ServiceVar *column = lfirst(cell);

		if (column->in_input && bms_is_member(column->remote, certain))
			columns = bms_add_member(columns, foreach_current_index(cell));
	}
	return columns;
}

static SparqlQuery *
select_from(const ServiceSpec *spec, Pattern *body, Pattern *bindings)
{
	List *vars = NIL;
	ListCell *cell;

	/* The label service reads the SELECT list of its own query, so avoid making a subquery. */
	if (body->kind == PATTERN_PROJECT &&
		bms_is_subset(scope_possible(pattern_input(body)), scope_from_list(body->vars)))
	{
		vars = body->vars;
		body = pattern_input(body);
	}
	else
	{
		foreach(cell, spec->columns)
		{
			const ServiceVar *column = lfirst(cell);

			if (column->needed || column->in_input)
				vars = lappend_int(vars, column->remote);
		}
	}
	if (bindings != NULL)
		body = pattern_join(bindings, body);
	return query_make(QUERY_SELECT, (VarTable *) spec->vars, pattern_project(body, vars));
}

static bool
is_select(const Pattern *pattern)
{
	if (pattern->kind == PATTERN_SLICE)
		pattern = pattern_input(pattern);
	if (pattern->kind == PATTERN_DISTINCT || pattern->kind == PATTERN_REDUCED)
		pattern = pattern_input(pattern);
	return pattern->kind == PATTERN_PROJECT;
}

SparqlQuery *
service_request_whole(const ServiceSpec *spec)
{
	Pattern *body = pattern_input(spec->pattern);

	return is_select(body) ? query_make(QUERY_SELECT, (VarTable *) spec->vars, body) :
							 select_from(spec, body, NULL);
}

SparqlQuery *
service_request_bound(const ServiceSpec *spec, const ServiceBatch *batch)
{
	const Pattern *bindings = batch->bindings->values;
	List *rows = NIL;

	for (int i = batch->first; i < batch->first + batch->count; i++)
		rows = lappend(rows, list_nth(bindings->rows, i));
	return select_from(spec, pattern_input(spec->pattern), pattern_values(bindings->vars, rows));
}

/* Endpoints rewrite "01" as "1", and some tell "en-GB" from "en-gb", which we do not. */
static bool
survives_the_trip(TermId id, const Term *term)
{
	if (term->kind == TERM_UNBOUND || !write_accepts_term(term))
		return false;
	if (term->datatype == DT_LANG_STRING)
		return memchr(term->tag.data, '-', term->tag.len) == NULL;
	return term->kind == TERM_IRI || term->datatype == DT_STRING || id_is_inline(id);
}

static bool
same_key(const TermId *a, const TermId *b, const Bitmapset *columns)
{
	for (int column = -1; (column = bms_next_member(columns, column)) >= 0;)
	{
		if (a[column] != b[column])
			return false;
	}
	return true;
}

/* An endpoint that matches by value, or ignores VALUES, sends a solution for several batches. */
bool
service_request_is_stray(const ServiceBatch *batch, const TermId *solution)
{
	const IdTable *keys = batch->bindings->keys;

	for (int64 i = id_table_first_candidate(keys, solution); i != NO_ROW;
		 i = id_table_next_candidate(keys, i))
	{
		if (i >= batch->first && i < batch->first + batch->count &&
			same_key(id_table_row(keys, i), solution, keys->key))
			return false;
	}

	/* One that lacks a key would join with any row, so it counts in the first batch. */
	for (int column = -1; (column = bms_next_member(keys->key, column)) >= 0;)
	{
		if (solution[column] == UNBOUND_ID)
			return batch->first > 0;
	}
	return true;
}

static IdTable *
distinct_rows(const IdTable *rows, const Bitmapset *columns)
{
	IdTable *distinct = id_table_create(rows->width);

	for (int64 i = 0; i < rows->count; i++)
	{
		const TermId *row = id_table_row(rows, i);
		int64 seen;

		id_table_index(distinct, columns);
		seen = id_table_first_candidate(distinct, row);
		while (seen != NO_ROW && !same_key(id_table_row(distinct, seen), row, columns))
			seen = id_table_next_candidate(distinct, seen);
		if (seen == NO_ROW)
			memcpy(id_table_add(distinct), row, rows->width * sizeof(TermId));
	}
	return distinct;
}

/* False if the row has a blank node there, for that is no node of the endpoint's. */
static bool
can_match(const TermId *row, const Bitmapset *columns)
{
	for (int column = -1; (column = bms_next_member(columns, column)) >= 0;)
	{
		if (id_tag(row[column]) == ID_BLANK)
			return false;
	}
	return true;
}

static bool
column_can_be_sent(const IdTable *rows, int column, TermSpace *terms)
{
	for (int64 i = 0; i < rows->count; i++)
	{
		TermId id = id_table_row(rows, i)[column];
		Term term;

		CHECK_FOR_INTERRUPTS();
		if (id_tag(id) == ID_BLANK)
			continue;
		termspace_decode(terms, &id, 1, &term);
		if (!survives_the_trip(id, &term))
			return false;
	}
	return true;
}

/* Where "x" and "x"^^xsd:string differ, a string must be asked for in both ways. */
static List *
add_typed_strings(List *rows, int width, IdTable *keys)
{
	for (int column = 0; column < width; column++)
	{
		int count = list_length(rows);

		for (int i = 0; i < count; i++)
		{
			const Term *row = list_nth(rows, i);
			Term *typed;
			TermId *key;

			if (row[column].datatype != DT_STRING)
				continue;
			typed = memcpy(palloc(width * sizeof(Term)), row, width * sizeof(Term));
			typed[column].datatype = DT_OTHER;
			typed[column].tag = datatype_iri(DT_STRING);
			rows = lappend(rows, typed);
			key = id_table_add(keys);
			memcpy(key, id_table_row(keys, i), keys->width * sizeof(TermId));
		}
	}
	return rows;
}

ServiceBindings *
service_request_bindings(const ServiceSpec *spec, const Bitmapset *columns, const IdTable *rows,
						 TermSpace *terms, RemoteServer *server)
{
	Bitmapset *sent = NULL;
	List *vars = NIL;
	List *values = NIL;
	const IdTable *distinct;
	ServiceBindings *bindings;

	for (int column = -1; (column = bms_next_member(columns, column)) >= 0;)
	{
		if (column_can_be_sent(rows, column, terms))
		{
			sent = bms_add_member(sent, column);
			vars = lappend_int(vars, ((ServiceVar *) list_nth(spec->columns, column))->remote);
		}
	}
	if (vars == NIL)
		return NULL;

	bindings = palloc(sizeof(ServiceBindings));
	bindings->keys = id_table_create(rows->width);
	distinct = distinct_rows(rows, sent);
	for (int64 i = 0; i < distinct->count; i++)
	{
		const TermId *row = id_table_row(distinct, i);
		Term *value;

		if (!can_match(row, sent))
			continue;
		memcpy(id_table_add(bindings->keys), row, rows->width * sizeof(TermId));
		value = palloc(list_length(vars) * sizeof(Term));
		values = lappend(values, value);
		for (int column = -1; (column = bms_next_member(sent, column)) >= 0;)
			termspace_decode(terms, &row[column], 1, value++);
	}
	if (learned_dialect(server)->quirks & QUIRK_TYPED_STRINGS)
		values = add_typed_strings(values, list_length(vars), bindings->keys);
	bindings->values = pattern_values(vars, values);
	id_table_index(bindings->keys, sent);
	return bindings;
}
