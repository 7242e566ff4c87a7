/*
 * operator.h
 *	  Operators pull batches of solutions from one another, as columns of ids.
 *
 * A plan is a pipeline: each operator extends or drops the rows of its input, starting from one
 * empty solution.  OPTIONAL, EXISTS and UNION run inner pipelines that start from a batch of outer
 * rows, and reset them for each such batch.
 */
#ifndef ENGINE_OPERATOR_H
#define ENGINE_OPERATOR_H

#include "engine/execution.h"

#define BATCH_ROWS QUAD_RUN_MAX

typedef uint16 RowNumber;

/* Valid until its operator is next called or reset.  Never empty. */
typedef struct Batch
{
	int count;
	const TermId **column; /* by VarId; NULL if no row binds the variable */
	uint64 first_solution; /* a number for the first row, which BIND keeps */
} Batch;

/* Room for a column.  It grows on demand, since most queries see only a few rows. */
typedef struct ColumnBuffer
{
	TermId *ids;
	int capacity;
} ColumnBuffer;

typedef struct Operator Operator;

typedef struct OperatorMethods
{
	/* NULL at the end, and again if called after that. */
	const Batch *(*next)(Operator *self);

	/* Optional: forget the position.  The input is reset afterwards. */
	void (*reset)(Operator *self);

	/* Optional: release files and connections.  Not called after an error. */
	void (*close)(Operator *self);
} OperatorMethods;

/* The first member of each operator's own struct. */
struct Operator
{
	const OperatorMethods *methods;
	Execution *exec;
	Operator *input;
	Batch out;
	int ncarried; /* the input's variables that are needed further on */
	VarId *carried;
	ColumnBuffer *copies;
	int64 rows_out;
};

/* Allocates "size" zeroed bytes. */
extern void *operator_create(Size size, const OperatorMethods *methods, Execution *exec,
							 Operator *input, const Bitmapset *carried);
extern const Batch *operator_next(Operator *op);
extern void operator_reset(Operator *op);
extern void operator_close_all(Execution *exec);

/*
 * Starts op->out with the carried columns of the given rows, or of all if "rows" is NULL.  The
 * caller then adds the columns that it binds.
 */
extern Batch *operator_carry(Operator *op, const Batch *in, const RowNumber *rows, int count);

/* Makes room for "count" ids, keeping those that are there. */
extern TermId *column_reserve(Execution *exec, ColumnBuffer *buffer, int count);

/* The members of a set, in ascending order. */
extern VarId *var_array(const Bitmapset *vars, int *count);

extern const TermId unbound_column[BATCH_ROWS];

static inline const TermId *
batch_column(const Batch *batch, VarId var)
{
	return batch->column[var] != NULL ? batch->column[var] : unbound_column;
}

/* A join repeats its input's rows one after another.  The column may be NULL, for none. */
static inline bool
column_repeats_at(const TermId *column, int row)
{
	return column != NULL && row > 0 && column[row] == column[row - 1];
}

static inline void
batch_get_row(const Batch *batch, int row, const VarId *vars, int nvars, TermId *ids)
{
	for (int i = 0; i < nvars; i++)
		ids[i] = batch_column(batch, vars[i])[row];
}

/* For operators that build their output a row at a time, in their carried columns. */
extern void operator_put_row(Operator *op, int row, const TermId *ids);
extern const Batch *operator_finish_rows(Operator *op, int count);

#endif
