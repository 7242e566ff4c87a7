/*
 * sample.c
 *	  Draws quads from a range, for the planner.
 *
 * It reads a few blocks, evenly spaced by the index, and takes quads from them at a fixed stride.
 */
#include "postgres.h"

#include "store/internal.h"
#include "store/pack.h"

#define SAMPLED_BLOCKS 16

/* Of a longer range, only so many blocks are drawn from. */
#define LISTED_BLOCKS 2048

int
store_sample(Store *store, QuadOrder order, const TermId *prefix, int nkeys, QuadPosition position,
			 TermId *ids, int count)
{
	StoreCursor *cursor = store_cursor_open(store, order, 1 << position);
	Key *fences = palloc((1 + LISTED_BLOCKS) * sizeof(Key));
	Key high = KEY_MAX;
	int found = 0;
	double stride;
	double next;
	int blocks;
	int sampled;

	fences[0] = KEY_MIN;
	for (int i = 0; i < nkeys; i++)
		fences[0].column[i] = high.column[i] = prefix[i];
	blocks =
		1 + row_count(&store->rows, TREE_OF_ORDER(order), fences, &high, LISTED_BLOCKS, fences + 1);
	sampled = Min(blocks, SAMPLED_BLOCKS);
	stride = store_estimate_range(store, order, prefix, prefix, nkeys) * sampled / blocks / count;
	stride = Max(Min(stride, (double) BLOCK_MAX_KEYS * sampled / count), 1);
	next = stride / 2;

	for (int i = 0; i < sampled; i++)
	{
		QuadRun run;

		cursor_seek_keys(cursor, &fences[(2 * i + 1) * blocks / (2 * sampled)], &high);
		if (!store_cursor_next(cursor, &run))
			break;
		while (next < run.count && found < count)
		{
			ids[found++] = run.column[position][(int) next];
			next += stride;
		}
		next -= run.count;
	}
	pfree(fences);
	store_cursor_close(cursor);
	return found;
}
