/*
 * unread.c
 *	  Writes and reads the marker of a table's unread properties.
 *
 * A plan's query must survive as text, and no SQL value may pass for a marker.  So it is an empty
 * OPTIONAL whose condition calls a function of ours, with the instance and a string: a letter for
 * each column, and then the position of the table.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "algebra/build.h"
#include "fdw/pushdown/unread.h"

#define MARKER_FUNCTION STR(FDW_NS "unread")
#define UNREAD_COLUMN 'u'
#define OTHER_COLUMN '-'

Pattern *
unread_mark(Pattern *pattern, int table, Atom instance, const Bitmapset *columns)
{
	int width = bms_prev_member(columns, -1) + 1;
	char *text = palloc(width + MAXINT8LEN + 1);
	List *args;

	for (int i = 0; i < width; i++)
		text[i] = bms_is_member(i, columns) ? UNREAD_COLUMN : OTHER_COLUMN;
	args = list_make2(expr_atom(instance),
					  expr_string(str_make(text, width + pg_ltoa(table, text + width))));
	return pattern_left_join(pattern, pattern_bgp(NIL),
							 expr_extension(term_iri(MARKER_FUNCTION), args));
}

/* A table's own query can call any function, so the arguments are not taken on trust. */
bool
unread_read_marker(const Pattern *pattern, const List *tables, UnreadProperties *unread)
{
	const SparqlExpr *call = pattern->kind == PATTERN_LEFT_JOIN ? pattern->expr : NULL;
	const SparqlExpr *instance;
	const char *text;
	unsigned long table;
	int width;

	if (call == NULL || call->kind != EXPR_EXTENSION || list_length(call->args) != 2 ||
		!str_equal(call->term.text, MARKER_FUNCTION))
		return false;

	instance = linitial(call->args);
	text = str_to_cstring(((SparqlExpr *) lsecond(call->args))->term.text);
	width = (int) strcspn(text, "0123456789");
	table = strtoul(text + width, NULL, 10);
	if (table >= (unsigned long) list_length(tables) ||
		(instance->kind != EXPR_VARIABLE && instance->kind != EXPR_CONSTANT))
		return false;

	*unread = (UnreadProperties){.table = list_nth(tables, (int) table),
								 .instance = instance->kind == EXPR_VARIABLE ?
												 atom_variable(instance->var) :
												 atom_term(instance->term)};
	for (int i = 0; i < Min(width, unread->table->column_count); i++)
	{
		if (text[i] == UNREAD_COLUMN && unread->table->columns[i].source == COLUMN_PROPERTY)
			unread->columns = bms_add_member(unread->columns, i);
	}
	return unread->columns != NULL;
}
