/*
 * automaton.c
 *	  Compiles a path, and searches the product of its states and the graph's nodes.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "lib/qunique.h"
#include "miscadmin.h"

#include "closure/automaton.h"

/* A walk forward ends in the final state, and a walk backward in the initial one. */
#define INITIAL_STATE 0
#define FINAL_STATE 1

#define SMALL_TABLE_SIZE 64

typedef enum Direction
{
	BACKWARD = INITIAL_STATE,
	FORWARD = FINAL_STATE
} Direction;

typedef struct Transition
{
	int ends[2]; /* the state to which it leads, by Direction */
	bool inverse;
	bool negated;
	int predicate_count;
	TermId *predicates;
	StoreCursor *cursors[2]; /* by Direction */
} Transition;

/* What can be done from a state in one direction, after any number of empty transitions. */
typedef struct Moves
{
	bool known;
	bool accepts;
	List *links;
} Moves;

typedef struct Visit
{
	TermId node;
	uint64 state;
} Visit;

typedef struct VisitEntry
{
	Visit visit;
	char status;
} VisitEntry;

#define SH_PREFIX visits
#define SH_ELEMENT_TYPE VisitEntry
#define SH_KEY_TYPE Visit
#define SH_KEY visit
#define SH_HASH_KEY(table, key)                                                                    \
	murmurhash32((uint32) ((key).node ^ (key).node >> 32) + (uint32) (key).state * 0x9E3779B9)
#define SH_EQUAL(table, a, b) ((a).node == (b).node && (a).state == (b).state)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

struct Automaton
{
	Store *store;
	TermId graph;
	int state_count;
	List *links;
	List *empty_transitions;
	Moves *moves[2]; /* by Direction and state */

	visits_hash *visited;
	NodeList queue; /* node, state, node, state, ... */
};

static void
append_node(NodeList *list, TermId node)
{
	if (list->count == list->capacity)
	{
		list->capacity = Max(list->capacity * 2, 64);
		list->nodes = list->nodes ? repalloc_huge(list->nodes, list->capacity * sizeof(TermId)) :
									palloc(list->capacity * sizeof(TermId));
	}
	list->nodes[list->count++] = node;
}

static Transition *
add_transition(List **list, int from, int to)
{
	Transition *transition = palloc0(sizeof(Transition));

	transition->ends[BACKWARD] = from;
	transition->ends[FORWARD] = to;
	*list = lappend(*list, transition);
	return transition;
}

static void
add_link(Automaton *automaton, const PropertyPath *path, int from, int to, bool inverse)
{
	Transition *link = inverse ? add_transition(&automaton->links, to, from) :
								 add_transition(&automaton->links, from, to);

	link->inverse = inverse;
	link->negated = path->kind == PATH_NEGATED;
	link->predicate_count = link->negated ? list_length(path->parts) : 1;
	link->predicates = palloc(link->predicate_count * sizeof(TermId));
	for (int i = 0; i < link->predicate_count; i++)
	{
		const PropertyPath *part = link->negated ? list_nth(path->parts, i) : path;

		link->predicates[i] = store_find_term(automaton->store, &part->iri);
	}
}

static void
add_empty(Automaton *automaton, int from, int to, bool inverse)
{
	add_transition(&automaton->empty_transitions, inverse ? to : from, inverse ? from : to);
}

/* Joins "from" to "to" by the path; with "inverse", joins "to" to "from" by its inverse. */
static void
compile(Automaton *automaton, const PropertyPath *path, int from, int to, bool inverse)
{
	ListCell *cell;
	int enter;
	int leave;

	check_stack_depth();
	switch (path->kind)
	{
		case PATH_LINK:
		case PATH_NEGATED:
			add_link(automaton, path, from, to, inverse);
			break;
		case PATH_INVERSE:
			compile(automaton, linitial(path->parts), to, from, !inverse);
			break;
		case PATH_SEQUENCE:
			foreach(cell, path->parts)
			{
				leave = lnext(path->parts, cell) ? automaton->state_count++ : to;
				compile(automaton, lfirst(cell), from, leave, inverse);
				from = leave;
			}
			break;
		case PATH_ALTERNATIVE:
			foreach(cell, path->parts)
				compile(automaton, lfirst(cell), from, to, inverse);
			break;
		case PATH_ZERO_OR_ONE:
		case PATH_ZERO_OR_MORE:
		case PATH_ONE_OR_MORE:
			enter = automaton->state_count++;
			leave = automaton->state_count++;
			add_empty(automaton, from, enter, inverse);
			compile(automaton, linitial(path->parts), enter, leave, inverse);
			add_empty(automaton, leave, to, inverse);
			if (path->kind != PATH_ZERO_OR_ONE)
				add_empty(automaton, leave, enter, inverse);
			if (path->kind != PATH_ONE_OR_MORE)
				add_empty(automaton, from, to, inverse);
			break;
	}
}

Automaton *
automaton_create(Store *store, const PropertyPath *step, TermId graph)
{
	Automaton *automaton = palloc0(sizeof(Automaton));

	automaton->store = store;
	automaton->graph = graph;
	automaton->state_count = 2;
	compile(automaton, step, INITIAL_STATE, FINAL_STATE, false);
	add_empty(automaton, FINAL_STATE, INITIAL_STATE, false);
	automaton->moves[BACKWARD] = palloc0(automaton->state_count * sizeof(Moves));
	automaton->moves[FORWARD] = palloc0(automaton->state_count * sizeof(Moves));
	automaton->visited = visits_create(CurrentMemoryContext, SMALL_TABLE_SIZE / 2, NULL);
	return automaton;
}

static const Moves *
moves_from(Automaton *automaton, int state, Direction direction)
{
	Moves *moves = &automaton->moves[direction][state];
	Bitmapset *reached;
	List *pending;
	ListCell *cell;

	if (moves->known)
		return moves;
	reached = bms_make_singleton(state);
	for (pending = list_make1_int(state); pending != NIL;)
	{
		int from = llast_int(pending);

		CHECK_FOR_INTERRUPTS();
		pending = list_delete_last(pending);
		foreach(cell, automaton->empty_transitions)
		{
			const int *ends = ((Transition *) lfirst(cell))->ends;

			if (ends[!direction] == from && !bms_is_member(ends[direction], reached))
			{
				reached = bms_add_member(reached, ends[direction]);
				pending = lappend_int(pending, ends[direction]);
			}
		}
	}
	foreach(cell, automaton->links)
	{
		if (bms_is_member(((Transition *) lfirst(cell))->ends[!direction], reached))
			moves->links = lappend(moves->links, lfirst(cell));
	}
	moves->accepts = bms_is_member((int) direction, reached);
	moves->known = true;
	return moves;
}

static bool
link_allows(const Transition *link, TermId predicate)
{
	for (int i = 0; i < link->predicate_count; i++)
	{
		if (link->predicates[i] == predicate)
			return !link->negated;
	}
	return link->negated;
}

/* The position of a triple at which following the link in that direction arrives. */
static QuadPosition
far_end(const Transition *link, Direction direction)
{
	return (direction == FORWARD) != link->inverse ? QUAD_OBJECT : QUAD_SUBJECT;
}

/* The triples that the link could follow from a node; for UNBOUND_ID, from any. */
static StoreCursor *
seek_link(Automaton *automaton, Transition *link, Direction direction, TermId node)
{
	bool from_subject = far_end(link, direction) == QUAD_OBJECT;
	TermId key[3] = {automaton->graph, link->negated ? node : link->predicates[0], node};

	if (link->cursors[direction] == NULL)
	{
		QuadOrder order = link->negated ? (from_subject ? ORDER_GSPO : ORDER_GOSP) :
										  (from_subject ? ORDER_GPSO : ORDER_GPOS);

		link->cursors[direction] = store_cursor_open(
			automaton->store, order, 1 << QUAD_SUBJECT | 1 << QUAD_PREDICATE | 1 << QUAD_OBJECT);
	}
	store_cursor_seek(link->cursors[direction], key, key,
					  1 + !link->negated + (node != UNBOUND_ID));
	return link->cursors[direction];
}

void
automaton_sources(Automaton *automaton, NodeList *sources)
{
	ListCell *cell;

	sources->count = 0;
	foreach(cell, moves_from(automaton, INITIAL_STATE, FORWARD)->links)
	{
		Transition *link = lfirst(cell);
		StoreCursor *cursor = seek_link(automaton, link, FORWARD, UNBOUND_ID);
		QuadRun run;

		while (store_cursor_next(cursor, &run))
		{
			const TermId *nodes = run.column[far_end(link, BACKWARD)];

			for (int i = 0; i < run.count; i++)
			{
				if (i == 0 || nodes[i] != nodes[i - 1])
					append_node(sources, nodes[i]);
			}
		}
	}
	if (sources->count > 1)
		qsort(sources->nodes, sources->count, sizeof(TermId), id_compare);
	sources->count = qunique(sources->nodes, sources->count, sizeof(TermId), id_compare);
}

static void
visit(Automaton *automaton, Visit next, Direction direction, NodeList *results)
{
	bool found;

	visits_insert(automaton->visited, next, &found);
	if (found)
		return;
	append_node(&automaton->queue, next.node);
	append_node(&automaton->queue, next.state);
	if (next.state == direction)
		append_node(results, next.node);
	else if (moves_from(automaton, (int) next.state, direction)->accepts)
		visit(automaton, (Visit){next.node, direction}, direction, results);
}

static void
expand(Automaton *automaton, Visit from, Direction direction, NodeList *results)
{
	ListCell *cell;

	CHECK_FOR_INTERRUPTS();
	foreach(cell, moves_from(automaton, (int) from.state, direction)->links)
	{
		Transition *link = lfirst(cell);
		StoreCursor *cursor = seek_link(automaton, link, direction, from.node);
		QuadRun run;

		while (store_cursor_next(cursor, &run))
		{
			const TermId *nodes = run.column[far_end(link, direction)];

			for (int i = 0; i < run.count; i++)
			{
				if (link_allows(link, run.column[QUAD_PREDICATE][i]))
					visit(automaton, (Visit){nodes[i], link->ends[direction]}, direction, results);
			}
		}
	}
}

/* Unless "may_stay", a result must be at least one triple away. */
static void
walk(Automaton *automaton, Visit start, Direction direction, bool may_stay, NodeList *results)
{
	visits_hash *visited = automaton->visited;
	NodeList *queue = &automaton->queue;

	/* Clearing must cost no more than the last walk did. */
	if (visited->size > SMALL_TABLE_SIZE && visited->size > 8 * (uint64) visited->members)
	{
		automaton->visited = visits_create(visited->ctx, SMALL_TABLE_SIZE / 2, NULL);
		visits_destroy(visited);
	}
	else
		visits_reset(visited);
	queue->count = results->count = 0;

	if (may_stay)
		visit(automaton, start, direction, results);
	else
		expand(automaton, start, direction, results);
	for (Size i = 0; i < queue->count; i += 2)
		expand(automaton, (Visit){queue->nodes[i], queue->nodes[i + 1]}, direction, results);
}

void
automaton_reach(Automaton *automaton, TermId source, NodeList *targets)
{
	walk(automaton, (Visit){source, INITIAL_STATE}, FORWARD, false, targets);
}

int
automaton_link_count(const Automaton *automaton)
{
	return list_length(automaton->links);
}

bool
automaton_paths_through(Automaton *automaton, int link, const TermId triple[3], NodeList *starts,
						NodeList *ends)
{
	const Transition *transition = list_nth(automaton->links, link);

	if (!link_allows(transition, triple[QUAD_PREDICATE]))
		return false;
	for (Direction direction = BACKWARD; direction <= FORWARD; direction++)
		walk(automaton,
			 (Visit){triple[far_end(transition, direction)], transition->ends[direction]},
			 direction, true, direction == FORWARD ? ends : starts);
	return true;
}
