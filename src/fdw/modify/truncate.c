/*
 * truncate.c
 *	  TRUNCATE, of a table that shows whole graphs of the local store.
 */
#include "postgres.h"

#include "utils/rel.h"

#include "fdw/modify/row_writer.h"
#include "fdw/modify/truncate.h"
#include "store/write.h"

static bool
shows_whole_graphs(const RdfTable *table)
{
	for (int i = 0; i < table->column_count; i++)
		if (table->columns[i].kind != TERM_UNBOUND ||
			(table->columns[i].position == QUAD_GRAPH && table->columns[i].not_null))
			return false;
	return table->is_local && table->kind == TABLE_TRIPLES;
}

void
truncate_tables(List *relations, DropBehavior behavior, bool restart_sequences)
{
	ListCell *cell;

	foreach(cell, relations)
	{
		const RdfTable *table = table_get(RelationGetRelid((Relation) lfirst(cell)));
		StoreWriter *writer;

		row_writer_check_table(table, CMD_DELETE);
		if (!shows_whole_graphs(table))
			ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("cannot truncate foreign table \"%s\"", table->name),
					errdetail("Only a table of whole graphs of the local store can be truncated."),
					errhint("Use DELETE."));
		table_check_access(table, ACL_DELETE);

		writer = store_write_begin();
		store_clear_graph(writer, &table->graph);
		if (table->has_graph_column && table->graph.kind == TERM_UNBOUND)
			store_clear_named_graphs(writer, true);
		store_write_finish(writer);
	}
}
