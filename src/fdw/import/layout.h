/*
 * layout.h
 *	  The tables and columns that show a profiled class.
 */
#ifndef FDW_IMPORT_LAYOUT_H
#define FDW_IMPORT_LAYOUT_H

#include "fdw/import/naming.h"
#include "fdw/import/source.h"

typedef struct ColumnLayout
{
	const char *name;
	const char *predicate;
	Oid type;
	int64 value_count;

	/* the column's options; each string may be NULL */
	bool single_valued;
	const char *kind;
	const char *language;
	const char *datatype;
} ColumnLayout;

/* Each table starts with the column "iri", which is not listed. */
typedef struct TableLayout
{
	const char *name;
	const ClassProfile *class;
	bool is_side_table;
	List *columns; /* of ColumnLayout */
} TableLayout;

/*
 * The TableLayouts of classes that have their names: first the class tables, in the same order,
 * then the side tables, under names that are free in "table_names".
 */
extern List *layout_tables(const ImportSource *source, List *classes, NameSpace *table_names);

/* Creates the tables, with comments that give their IRIs and labels. */
extern void create_tables(const ImportSource *source, const char *schema, List *tables);

#endif
