/*
 * sample.c
 *	  Measures the joins about which the statistics leave most doubt.
 *
 * Counts cannot tell how two patterns overlap.  The 600 things that are in Austria may be all of
 * the 600 producers, or a twentieth of them.  So a few values of one pattern are looked up in the
 * other.  This also finds which properties of a star occur together.
 */
#include "postgres.h"

#include "common/hashfn.h"

#include "engine/plan/access.h"
#include "engine/plan/sample.h"

#define SAMPLE_SIZE 64
#define SAMPLE_COST (2 * SAMPLE_SIZE * SEEK_COST)

/* The part of a block's cost that may go into sampling it. */
#define BUDGET_SHARE 0.05

/* The least ratio between two plausible estimates that is worth a sample. */
#define MIN_DOUBT 3

/* Pairs are quadratic in number. */
#define MAX_MEMBERS 64

#define REMEMBERED_SAMPLES 1024

typedef struct Side
{
	const Logical *quad;
	QuadPosition position;
} Side;

typedef struct Pair
{
	Side smaller;
	Side larger;
	VarId var;
	double doubt;
} Pair;

static Spread
spread_of(const Logical *quad, VarId var)
{
	const VarSpread *entry = quad->estimate->vars;

	while (entry->var != var)
		entry++;
	return entry->spread;
}

static bool
is_sampled(const Logical *a, const Logical *b)
{
	ListCell *cell;

	foreach(cell, a->estimate->samples)
	{
		if (((JoinSample *) lfirst(cell))->other == b->estimate)
			return true;
	}
	return false;
}

static List *
add_pairs(List *pairs, const Logical *smaller, const Logical *larger)
{
	for (QuadPosition i = 0; i < QUAD_GRAPH; i++)
	{
		for (QuadPosition j = 0; j < QUAD_GRAPH; j++)
		{
			Pair pair = {{smaller, i}, {larger, j}, smaller->slots[i].var};
			Spread a;
			Spread b;

			if (pair.var == NO_VAR || pair.var != larger->slots[j].var)
				continue;

			/* The other guess is that each pattern's values are spread over the wider domain. */
			a = spread_of(smaller, pair.var);
			b = spread_of(larger, pair.var);
			pair.doubt = assumed_selectivity(a, b) * Max(a.domain, b.domain);
			if (pair.doubt >= MIN_DOUBT)
				pairs = lappend(pairs, memcpy(palloc(sizeof(Pair)), &pair, sizeof(Pair)));
		}
	}
	return pairs;
}

static int
compare_doubts(const ListCell *a, const ListCell *b)
{
	double first = ((const Pair *) lfirst(a))->doubt;
	double second = ((const Pair *) lfirst(b))->doubt;

	return (first < second) - (first > second);
}

static List *
doubtful_pairs(const List *members)
{
	List *pairs = NIL;

	for (int i = 0; i < list_length(members); i++)
	{
		for (int j = 0; j < i; j++)
		{
			const Logical *a = list_nth(members, i);
			const Logical *b = list_nth(members, j);

			if (a->kind != LOGICAL_QUAD || b->kind != LOGICAL_QUAD || is_sampled(a, b))
				continue;
			pairs = a->estimate->rows <= b->estimate->rows ? add_pairs(pairs, a, b) :
															 add_pairs(pairs, b, a);
		}
	}
	list_sort(pairs, compare_doubts);
	return pairs;
}

static void
add_sample(const Logical *quad, const Logical *other, VarId var, double selectivity)
{
	JoinSample *sample = palloc(sizeof(JoinSample));

	*sample = (JoinSample){other->estimate, var, selectivity};
	quad->estimate->samples = lappend(quad->estimate->samples, sample);
}

/* 0 if either is empty.  Ranges that filters put on objects are taken to be independent of it. */
static double
measure(Store *store, const Pair *pair)
{
	const Logical *drawn = pair->smaller.quad;
	const Logical *probed = pair->larger.quad;
	double rows = estimate_matches(store, probed->slots, &probed->graph);
	TermId prefix[QUAD_WIDTH];
	TermId ids[SAMPLE_SIZE];
	Slot slots[lengthof(probed->slots)];
	QuadOrder order;
	int nkeys = access_prefix(drawn->slots, &drawn->graph, &order, prefix);
	int count = store_sample(store, order, prefix, nkeys, pair->smaller.position, ids, SAMPLE_SIZE);
	double matches = 0;

	if (count == 0 || rows == 0)
		return 0;
	memcpy(slots, probed->slots, sizeof(slots));
	for (int i = 0; i < count; i++)
	{
		slots[pair->larger.position] = (Slot){NO_VAR, ids[i]};
		matches += estimate_matches(store, slots, &probed->graph);
	}

	/* To find none only shows that they are rare: say half of one value's rows. */
	if (matches == 0)
		matches = rows / spread_of(probed, pair->var).distinct / 2;
	return matches / count / rows;
}

static uint64
hash_side(const Side *side, uint64 seed)
{
	TermId prefix[QUAD_WIDTH];
	QuadOrder order;
	int nkeys = access_prefix(side->quad->slots, &side->quad->graph, &order, prefix);

	return hash_bytes_extended((const unsigned char *) prefix, nkeys * (int) sizeof(TermId),
							   seed + (uint64) order * QUAD_WIDTH + side->position);
}

/* Queries that differ in a few constants share most of their joins.  A false hit costs a guess. */
static double
measure_once(Store *store, const Pair *pair)
{
	static struct
	{
		uint64 hash;
		double selectivity;
	} known[REMEMBERED_SAMPLES];
	uint64 hash = hash_side(&pair->smaller, hash_side(&pair->larger, store_version(store)));
	uint64 slot = hash % REMEMBERED_SAMPLES;

	if (known[slot].hash != hash)
	{
		known[slot].selectivity = measure(store, pair);
		known[slot].hash = hash;
	}
	return known[slot].selectivity;
}

bool
sample_joins(Store *store, const List *members, double block_cost)
{
	double affordable = block_cost * BUDGET_SHARE / SAMPLE_COST;
	bool has_added = false;
	List *pairs;

	if (affordable < 1 || list_length(members) > MAX_MEMBERS)
		return false;
	pairs = doubtful_pairs(members);
	for (int i = 0; i < list_length(pairs) && i + 1 <= affordable; i++)
	{
		const Pair *pair = list_nth(pairs, i);
		double selectivity = measure_once(store, pair);

		if (selectivity == 0)
			continue;
		add_sample(pair->smaller.quad, pair->larger.quad, pair->var, selectivity);
		add_sample(pair->larger.quad, pair->smaller.quad, pair->var, selectivity);
		has_added = true;
	}
	return has_added;
}
