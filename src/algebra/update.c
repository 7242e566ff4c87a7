/*
 * update.c
 *	  Constructors of update requests.
 */
#include "postgres.h"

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
