/*
 * join_order.c
 *	  Chooses the order in which to join the members of a block.
 *
 * A beam search extends the most promising partial orders by one member at a time, keeping only
 * the best order for each set of members.  It is exhaustive for a handful of patterns, and
 * quadratic for many.  A query that is cheap in the greedy order is not worth even that.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "miscadmin.h"

#include "engine/plan/join_order.h"
#include "engine/plan/sample.h"

#define BEAM_WIDTH 24
#define MAX_BEAM_MEMBERS 64

/* What one candidate costs to consider, in the planner's own units. */
#define CANDIDATE_COST 50.0

/* Variables are numbered from zero within the search. */
typedef struct Member
{
	Logical *node;
	int *vars;	   /* for each of the estimate's */
	int endpoint;  /* the variable of SERVICE ?var, or -1 */
	List *filters; /* those that read its variables */
	uint64 signature;
} Member;

typedef struct MemberFilter
{
	List *vars;
	double selectivity;
} MemberFilter;

typedef struct Partial
{
	double rows;
	double cost;
	uint64 signature; /* the same for the same set of members */
	Spread *spreads;
	int *rank; /* for each member: its place, from 1, or 0 */
} Partial;

typedef struct Candidate
{
	const Partial *parent;
	int member;
	JoinEstimate after;
	double promise;
} Candidate;

typedef struct Search
{
	const Step *input;
	int nmembers;
	Member *members;
	int nvars;
	VarId *vars;
	Spread *bound; /* room for any one member's */
} Search;

static int
var_number(Search *search, int *numbers, VarId var)
{
	if (numbers[var] == 0)
	{
		search->vars[search->nvars++] = var;
		numbers[var] = search->nvars;
	}
	return numbers[var] - 1;
}

static void
add_filter(Search *search, const int *numbers, const Bitmapset *bound, const Tail *tail)
{
	Bitmapset *reads = bms_intersect(tail->reads, bound);
	MemberFilter *filter = palloc0(sizeof(MemberFilter));

	filter->selectivity = tail->selectivity;
	for (VarId var = -1; (var = bms_next_member(reads, var)) >= 0;)
		filter->vars = lappend_int(filter->vars, numbers[var] - 1);
	for (int i = 0; i < search->nmembers; i++)
		if (bms_overlap(search->members[i].node->possible, reads))
			search->members[i].filters = lappend(search->members[i].filters, filter);
}

static void
search_init(Search *search, const Step *input, const List *members, const List *tails)
{
	Bitmapset *bound = NULL;
	int *numbers;
	int limit;
	ListCell *cell;

	foreach(cell, members)
		bound = bms_add_members(bound, ((Logical *) lfirst(cell))->possible);
	limit = Max(bms_prev_member(bound, -1) + 1, 0);
	numbers = palloc0(limit * sizeof(int));
	*search = (Search){.input = input, .nmembers = list_length(members)};
	search->members = palloc0(search->nmembers * sizeof(Member));
	search->vars = palloc(limit * sizeof(VarId));

	foreach(cell, members)
	{
		Member *member = &search->members[foreach_current_index(cell)];
		Logical *node = lfirst(cell);

		member->node = node;
		member->signature = hash_bytes_uint32_extended(foreach_current_index(cell), 0);
		member->vars = palloc(node->estimate->nvars * sizeof(int));
		for (int i = 0; i < node->estimate->nvars; i++)
			member->vars[i] = var_number(search, numbers, node->estimate->vars[i].var);
		member->endpoint = -1;
		if (node->kind == LOGICAL_SERVICE && node->endpoint_var != NO_VAR &&
			bms_is_member(node->endpoint_var, bound))
			member->endpoint = var_number(search, numbers, node->endpoint_var);
	}
	search->bound = palloc(search->nvars * sizeof(Spread));

	foreach(cell, tails)
	{
		const Tail *tail = lfirst(cell);

		if (tail->kind == TAIL_FILTER && tail->selectivity < 1)
			add_filter(search, numbers, bound, tail);
	}
}

static bool
member_binds(const Member *member, int var)
{
	for (int i = 0; i < member->node->estimate->nvars; i++)
		if (member->vars[i] == var)
			return true;
	return false;
}

/* Is this the member that binds the last of the filter's variables? */
static bool
completes_filter(const Partial *partial, const Member *member, const MemberFilter *filter)
{
	bool completes = false;
	ListCell *cell;

	foreach(cell, filter->vars)
	{
		if (partial->spreads[lfirst_int(cell)].distinct > 0)
			continue;
		if (!member_binds(member, lfirst_int(cell)))
			return false;
		completes = true;
	}
	return completes;
}

static Candidate
consider(const Search *search, const Partial *partial, int index, bool is_last)
{
	const Member *member = &search->members[index];
	const Relation *relation = member->node->estimate;
	Candidate candidate = {partial, index};
	ListCell *cell;

	for (int i = 0; i < relation->nvars; i++)
		search->bound[i] = partial->spreads[member->vars[i]];
	candidate.after = estimate_join(member->node, relation, partial->rows, search->bound);
	candidate.after.cost += partial->cost;
	if (member->endpoint >= 0 && partial->spreads[member->endpoint].distinct == 0)
		candidate.after.cost += IMPOSSIBLE_COST;
	foreach(cell, member->filters)
		if (completes_filter(partial, member, lfirst(cell)))
			candidate.after.rows *= ((MemberFilter *) lfirst(cell))->selectivity;

	/* Every row has yet to pay for the joins that follow. */
	candidate.promise = candidate.after.cost + (is_last ? 0 : candidate.after.rows * SEEK_COST / 4);
	return candidate;
}

static void
partial_init(const Search *search, Partial *partial)
{
	partial->spreads = palloc(search->nvars * sizeof(Spread));
	partial->rank = palloc0(search->nmembers * sizeof(int));
}

static void
adopt(const Search *search, const Candidate *candidate, int rank, Partial *partial)
{
	const Member *member = &search->members[candidate->member];
	const Relation *relation = member->node->estimate;

	if (partial->rank == NULL)
		partial_init(search, partial);
	partial->rows = candidate->after.rows;
	partial->cost = candidate->after.cost;
	partial->signature = candidate->parent->signature ^ member->signature;
	memcpy(partial->spreads, candidate->parent->spreads, search->nvars * sizeof(Spread));
	memcpy(partial->rank, candidate->parent->rank, search->nmembers * sizeof(int));
	partial->rank[candidate->member] = rank;
	for (int i = 0; i < relation->nvars; i++)
		search->bound[i] = partial->spreads[member->vars[i]];
	spreads_after_join(relation, search->bound, search->bound);
	for (int i = 0; i < relation->nvars; i++)
		partial->spreads[member->vars[i]] = search->bound[i];
}

/* Keeps "best" sorted, at most "width" long, and with one order for each set of members. */
static void
offer(const Search *search, Candidate *best, int *count, int width, Candidate candidate)
{
	uint64 signature = candidate.parent->signature ^ search->members[candidate.member].signature;
	int place = 0;

	if (*count == width && candidate.promise >= best[width - 1].promise)
		return;
	while (place < *count && (best[place].parent->signature ^
							  search->members[best[place].member].signature) != signature)
		place++;
	if (place < *count && best[place].promise <= candidate.promise)
		return;
	if (place == *count)
		place = *count < width ? (*count)++ : width - 1;
	for (; place > 0 && best[place - 1].promise > candidate.promise; place--)
		best[place] = best[place - 1];
	best[place] = candidate;
}

static const Partial *
beam_search(const Search *search, int width)
{
	Partial *current = palloc0(width * sizeof(Partial));
	Partial *next = palloc0(width * sizeof(Partial));
	Candidate *best = palloc(width * sizeof(Candidate));
	int ncurrent = 1;

	partial_init(search, current);
	current->rows = search->input->rows;
	for (int i = 0; i < search->nvars; i++)
		current->spreads[i] = step_spread(search->input, search->vars[i]);

	for (int rank = 1; rank <= search->nmembers; rank++)
	{
		Partial *spent = current;
		int nbest = 0;

		CHECK_FOR_INTERRUPTS();
		for (int i = 0; i < ncurrent; i++)
			for (int member = 0; member < search->nmembers; member++)
				if (current[i].rank[member] == 0)
					offer(search, best, &nbest, width,
						  consider(search, &current[i], member, rank == search->nmembers));
		for (int i = 0; i < nbest; i++)
			adopt(search, &best[i], rank, &next[i]);
		current = next;
		next = spent;
		ncurrent = nbest;
	}
	return current;
}

static const Partial *
best_order(const Search *search)
{
	const Partial *greedy = beam_search(search, 1);
	const Partial *wider;

	if (search->nmembers > MAX_BEAM_MEMBERS ||
		greedy->cost <= CANDIDATE_COST * BEAM_WIDTH * search->nmembers * search->nmembers / 8)
		return greedy;
	wider = beam_search(search, BEAM_WIDTH);
	return wider->cost < greedy->cost ? wider : greedy;
}

List *
join_order(Store *store, const Step *input, const List *members, const List *tails)
{
	List *ordered = list_copy(members);
	const Partial *best;
	Search search;

	search_init(&search, input, members, tails);
	best = best_order(&search);
	if (search.nmembers > 2 && sample_joins(store, members, best->cost))
		best = best_order(&search);
	for (int i = 0; i < search.nmembers; i++)
		lfirst(list_nth_cell(ordered, best->rank[i] - 1)) = search.members[i].node;
	return ordered;
}
