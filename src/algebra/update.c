/*
 * update.c
 *	  Constructors of update requests.
 */
#include "postgres.h"

#include "algebra/build.h"
#include "algebra/update.h"

QuadPattern *
quad_pattern_make(Atom subject, Atom predicate, Atom object, Atom graph)
{
	QuadPattern *quad = palloc(sizeof(QuadPattern));

	*quad = (QuadPattern){{subject, predicate, object}, graph};
	return quad;
}

UpdateOperation *
update_operation_make(UpdateKind kind)
{
	UpdateOperation *operation = palloc0(sizeof(UpdateOperation));

	operation->kind = kind;
	return operation;
}

SparqlUpdate *
update_make(VarTable *vars, List *operations)
{
	SparqlUpdate *update = palloc(sizeof(SparqlUpdate));

	*update = (SparqlUpdate){.vars = vars, .operations = operations};
	return update;
}

List *
quad_patterns_split(const List *quads)
{
	List *blocks = NIL;
	List *triples = NIL;
	ListCell *cell;

	foreach(cell, quads)
	{
		QuadPattern *quad = lfirst(cell);
		const QuadPattern *next = lnext(quads, cell) != NULL ? lfirst(lnext(quads, cell)) : NULL;
		Pattern *block;

		triples = lappend(triples, &quad->triple);
		if (next != NULL && atom_equal(&quad->graph, &next->graph))
			continue;
		block = pattern_bgp(triples);
		if (quad_pattern_has_graph(quad))
			block = pattern_graph(block, quad->graph);
		blocks = lappend(blocks, block);
		triples = NIL;
	}
	return blocks;
}

const char *
update_kind_name(UpdateKind kind)
{
	static const char *const names[] = {
		[UPDATE_INSERT_DATA] = "INSERT DATA",
		[UPDATE_DELETE_DATA] = "DELETE DATA",
		[UPDATE_MODIFY] = "DELETE/INSERT",
		[UPDATE_LOAD] = "LOAD",
		[UPDATE_CLEAR] = "CLEAR",
		[UPDATE_DROP] = "DROP",
		[UPDATE_CREATE] = "CREATE",
		[UPDATE_ADD] = "ADD",
		[UPDATE_MOVE] = "MOVE",
		[UPDATE_COPY] = "COPY",
	};

	return names[kind];
}
