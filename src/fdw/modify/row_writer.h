/*
 * row_writer.h
 *	  What a change to a row means in triples.
 *
 * A row here is an array of the term behind each column, by attribute number - 1.
 */
#ifndef FDW_MODIFY_ROW_WRITER_H
#define FDW_MODIFY_ROW_WRITER_H

#include "fdw/modify/sink.h"

typedef struct Removal Removal;

typedef struct RowWriter
{
	const RdfTable *table;
	Sink *sink;
	int position_column[QUAD_WIDTH]; /* -1 if none; a class table has only QUAD_SUBJECT */
	bool rows_are_values;			 /* has the table a multi_valued column? */
	Removal *removal;				 /* NULL unless rows stand for instances */
} RowWriter;

/* Raises an error that says why, unless the table takes the operation. */
extern void row_writer_check_table(const RdfTable *table, CmdType operation);

extern RowWriter *row_writer_open(const RdfTable *table, Sink *sink);

extern void row_writer_insert(RowWriter *writer, const Term *row);
extern void row_writer_update(RowWriter *writer, const Term *current, const Term *row);
extern void row_writer_delete(RowWriter *writer, const Term *current);
extern void row_writer_flush_deletions(RowWriter *writer);
extern void row_writer_flush(RowWriter *writer);

/* In a class table: the quad behind a property column, or with NULL, the instance's type. */
extern void row_writer_class_quad(const RdfTable *table, const Term *instance,
								  const RdfColumn *column, const Term *value,
								  Term quad[QUAD_WIDTH]);

static inline bool
column_is_plain_property(const RdfColumn *column)
{
	return column->source == COLUMN_PROPERTY && column->path->kind == PATH_LINK;
}

static inline bool
column_shows_triple(const RdfColumn *column, const Term *triple)
{
	return column_is_plain_property(column) &&
		   term_equal(&column->path->iri, &triple[QUAD_PREDICATE]) &&
		   table_column_keeps(column, &triple[QUAD_OBJECT]);
}

static inline QuadPosition
column_position(const RdfColumn *column)
{
	return column->source == COLUMN_INSTANCE ? QUAD_SUBJECT : column->position;
}

static inline bool
column_has_position(const RdfColumn *column)
{
	return column->source == COLUMN_INSTANCE || column->source == COLUMN_POSITION;
}

#endif
