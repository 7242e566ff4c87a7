/*
 * walk.c
 *	  Breadth-first search through the product of a graph and a path's automaton.
 *
 * The log of visited (node, state) pairs is also the queue, and the search goes no further than
 * its caller asks.  A pair whose state is REACHED is an answer.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "engine/exec/automaton.h"
#include "engine/exec/quad_scan.h"
#include "engine/exec/walk.h"
#include "engine/exec/walk_memo.h"

/* Other states are the number of the link by which the node was reached. */
#define STATE_START (MAX_TERM_ID - 1)
#define STATE_REACHED MAX_TERM_ID

/* To test many rows against more remembered nodes than this, they need a hash table again. */
#define MAX_SCANNED_NODES 256

struct Walk
{
	Execution *exec;
	const GraphScope *scope;
	Automaton *automaton;
	QuadScan **scans;		  /* for each link */
	QuadScan *start_scans[2]; /* without a predicate, and with one */
	QuadScan *node_scans[3];  /* by position */
	TermId graph;
	TermId start;
	RowLog visited;
	int64 expanded;
	int64 returned;

	WalkMemo *memo;			  /* NULL unless starts may come again */
	const TermId *remembered; /* the nodes for this start, if the memo has them */
	int remembered_count;

	StoreCursor *closure;
	QuadPosition closure_end;
	bool start_returned;
	QuadRun run;
	int run_position;
};

static QuadPosition
link_from(const PathLink *link)
{
	return link->backward ? QUAD_OBJECT : QUAD_SUBJECT;
}

static QuadPosition
link_to(const PathLink *link)
{
	return link->backward ? QUAD_SUBJECT : QUAD_OBJECT;
}

Walk *
walk_create(Execution *exec, const Logical *path, const StoredClosure *closure, bool backward)
{
	Walk *walk = palloc0(sizeof(Walk));

	walk->exec = exec;
	walk->scope = &path->graph;
	walk->automaton = automaton_compile(exec, path->path, backward);
	walk->scans = palloc0(list_length(walk->automaton->links) * sizeof(QuadScan *));
	row_log_init(&walk->visited, 2);
	if (closure != NULL)
		walk->closure = store_closure_cursor(exec->store, closure, backward);
	walk->closure_end = backward ? QUAD_SUBJECT : QUAD_OBJECT;
	return walk;
}

void
walk_close(Walk *walk)
{
	row_log_clear(&walk->visited);
}

bool
walk_accepts_empty(const Walk *walk)
{
	return walk->automaton->accepts_empty;
}

static bool
graph_has_at(Walk *walk, TermId graph, TermId node, QuadPosition position)
{
	TermId ids[QUAD_WIDTH] = {node, node, node, graph};
	QuadScan **scan = &walk->node_scans[position];
	QuadRun run;

	if (*scan == NULL)
		*scan = quad_scan_in_graph(walk->exec, POSITION_BIT(position), 0, walk->scope);
	quad_scan_find(*scan, ids);
	return quad_scan_next(*scan, &run);
}

bool
walk_graph_has_node(Walk *walk, TermId graph, TermId node)
{
	const IdSet *inferred = walk->automaton->inferred_nodes;

	if (graph_has_at(walk, graph, node, QUAD_SUBJECT) ||
		graph_has_at(walk, graph, node, QUAD_OBJECT))
		return true;
	return inferred != NULL &&
		   (id_set_contains(inferred, node) || graph_has_at(walk, graph, node, QUAD_PREDICATE));
}

static void
visit(Walk *walk, TermId node, TermId state)
{
	TermId pair[2] = {node, state};

	row_log_add(&walk->visited, pair);
}

void
walk_expect_repeats(Walk *walk)
{
	if (walk->memo == NULL && walk->closure == NULL)
		walk->memo = walk_memo_create();
}

/* Only a search that has run to its end. */
static void
remember_search(Walk *walk)
{
	TermId *nodes;
	int count = 0;

	if (walk->remembered != NULL || walk->visited.count == 0 || walk->visited.filed != NULL ||
		walk->expanded < walk->visited.count ||
		walk_memo_find(walk->memo, walk->graph, walk->start, &count) != NULL ||
		(nodes = walk_memo_reserve(walk->memo, (int) walk->visited.count)) == NULL)
		return;
	for (int i = 0; i < walk->visited.count; i++)
	{
		const TermId *pair = row_log_row(&walk->visited, i);

		if (pair[1] == STATE_REACHED)
			nodes[count++] = pair[0];
	}
	walk_memo_add(walk->memo, walk->graph, walk->start, count);
}

static void
start_search(Walk *walk)
{
	walk->remembered = NULL;
	row_log_clear(&walk->visited);
	walk->expanded = 0;
	visit(walk, walk->start, STATE_START);
	if (walk_accepts_empty(walk))
		visit(walk, walk->start, STATE_REACHED);
}

void
walk_begin(Walk *walk, TermId graph, TermId start)
{
	bool same = walk->graph == graph && walk->start == start;

	if (!same && walk->memo != NULL)
		remember_search(walk);
	walk->graph = graph;
	walk->start = start;
	walk->returned = 0;
	walk->start_returned = false;
	if (same || walk->closure != NULL)
		return;

	if (walk->memo != NULL)
		walk->remembered = walk_memo_find(walk->memo, graph, start, &walk->remembered_count);
	if (walk->remembered == NULL)
		start_search(walk);
}

static inline void
arrive(Walk *walk, TermId node, const PathLink *link, int number, bool is_last)
{
	if (is_last)
		visit(walk, node, STATE_REACHED);
	if (link->followers != NULL)
		visit(walk, node, number);
}

/* The position of the first inferred edge from this node, if it has any. */
static int
find_inferred(const PathLink *link, TermId node)
{
	int low = 0;

	for (int high = link->inferred_count; low < high;)
	{
		int middle = low + (high - low) / 2;

		if (link->inferred[middle].from < node)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static void
follow(Walk *walk, TermId node, int number)
{
	const PathLink *link = list_nth(walk->automaton->links, number);
	bool is_last = bms_is_member(number, walk->automaton->last);
	TermId ids[QUAD_WIDTH] = {node, link->predicate, node, walk->graph};
	QuadRun run;

	if (walk->scans[number] == NULL)
	{
		int known = POSITION_BIT(link_from(link));
		int wanted = POSITION_BIT(link_to(link));

		if (link->excluded != NULL)
			wanted |= POSITION_BIT(QUAD_PREDICATE);
		else
			known |= POSITION_BIT(QUAD_PREDICATE);
		walk->scans[number] = quad_scan_in_graph(walk->exec, known, wanted, walk->scope);
	}
	quad_scan_find(walk->scans[number], ids);
	while (quad_scan_next(walk->scans[number], &run))
	{
		for (int i = 0; i < run.count; i++)
		{
			if (link->excluded != NULL &&
				id_set_contains(link->excluded, run.column[QUAD_PREDICATE][i]))
				continue;
			arrive(walk, run.column[link_to(link)][i], link, number, is_last);
		}
	}
	for (int i = find_inferred(link, node);
		 i < link->inferred_count && link->inferred[i].from == node; i++)
		arrive(walk, link->inferred[i].to, link, number, is_last);
	if (link->is_reflexive && id_is_resource(node) && walk_graph_has_node(walk, walk->graph, node))
		arrive(walk, node, link, number, is_last);
}

/* False if the search is complete. */
static bool
expand_next(Walk *walk)
{
	const Bitmapset *links;
	const TermId *pair;
	TermId node;
	TermId state;

	if (walk->expanded == walk->visited.count)
		return false;
	CHECK_FOR_INTERRUPTS();
	pair = row_log_row(&walk->visited, walk->expanded++);
	node = pair[0];
	state = pair[1];
	if (state == STATE_REACHED)
		return true;

	links = state == STATE_START ?
				walk->automaton->first :
				((PathLink *) list_nth(walk->automaton->links, (int) state))->followers;
	for (int number = -1; (number = bms_next_member(links, number)) >= 0;)
		follow(walk, node, number);
	return true;
}

static TermId
next_from_closure(Walk *walk)
{
	if (!walk->start_returned)
	{
		walk->start_returned = true;
		walk->run.count = walk->run_position = 0;
		store_cursor_seek(walk->closure, &walk->start, &walk->start, 1);
		if (walk_accepts_empty(walk))
			return walk->start;
	}
	for (;;)
	{
		TermId node;

		if (walk->run_position == walk->run.count)
		{
			if (!store_cursor_next(walk->closure, &walk->run))
				return UNBOUND_ID;
			walk->run_position = 0;
		}
		node = walk->run.column[walk->closure_end][walk->run_position++];
		if (node != walk->start || !walk_accepts_empty(walk))
			return node;
	}
}

TermId
walk_next(Walk *walk)
{
	if (walk->closure != NULL)
		return next_from_closure(walk);
	if (walk->remembered != NULL)
		return walk->returned < walk->remembered_count ? walk->remembered[walk->returned++] :
														 UNBOUND_ID;
	do
	{
		while (walk->returned < walk->visited.count)
		{
			const TermId *pair = row_log_row(&walk->visited, walk->returned++);

			if (pair[1] == STATE_REACHED)
				return pair[0];
		}
	} while (expand_next(walk));
	return UNBOUND_ID;
}

bool
walk_reaches(Walk *walk, TermId node)
{
	TermId answer[2] = {node, STATE_REACHED};

	if (walk->closure != NULL)
	{
		TermId pair[2] = {walk->start, node};

		store_cursor_seek(walk->closure, pair, pair, 2);
		return (node == walk->start && walk_accepts_empty(walk)) ||
			   store_cursor_next(walk->closure, &walk->run);
	}
	if (walk->remembered != NULL && walk->remembered_count <= MAX_SCANNED_NODES)
	{
		for (int i = 0; i < walk->remembered_count; i++)
			if (walk->remembered[i] == node)
				return true;
		return false;
	}
	if (walk->remembered != NULL)
		start_search(walk);
	while (!row_log_contains(&walk->visited, answer))
		if (!expand_next(walk))
			return false;
	return true;
}

static void
collect_nodes(Walk *walk, TermId graph, TermId predicate, QuadPosition position, RowLog *nodes)
{
	TermId ids[QUAD_WIDTH] = {[QUAD_PREDICATE] = predicate, [QUAD_GRAPH] = graph};
	QuadScan **scan = &walk->start_scans[predicate != UNBOUND_ID];
	int wanted = POSITION_BIT(QUAD_SUBJECT) | POSITION_BIT(QUAD_OBJECT);
	QuadRun run;

	if (walk->automaton->inferred_nodes != NULL)
		wanted |= POSITION_BIT(QUAD_PREDICATE);
	if (*scan == NULL)
		*scan = quad_scan_in_graph(walk->exec,
								   predicate != UNBOUND_ID ? POSITION_BIT(QUAD_PREDICATE) : 0,
								   wanted, walk->scope);
	quad_scan_find(*scan, ids);
	while (quad_scan_next(*scan, &run))
		for (int i = 0; i < run.count; i++)
			row_log_add(nodes, &run.column[position][i]);
}

static void
collect_all_nodes(Walk *walk, TermId graph, RowLog *nodes)
{
	const IdSet *inferred = walk->automaton->inferred_nodes;

	collect_nodes(walk, graph, UNBOUND_ID, QUAD_SUBJECT, nodes);
	collect_nodes(walk, graph, UNBOUND_ID, QUAD_OBJECT, nodes);
	if (inferred == NULL)
		return;
	collect_nodes(walk, graph, UNBOUND_ID, QUAD_PREDICATE, nodes);
	for (int i = 0; i < inferred->count; i++)
		row_log_add(nodes, &inferred->ids[i]);
}

void
walk_collect_starts(Walk *walk, TermId graph, RowLog *starts)
{
	const Automaton *automaton = walk->automaton;

	if (automaton->accepts_empty)
	{
		collect_all_nodes(walk, graph, starts);
		return;
	}
	for (int number = -1; (number = bms_next_member(automaton->first, number)) >= 0;)
	{
		const PathLink *link = list_nth(automaton->links, number);

		if (link->is_reflexive)
		{
			collect_all_nodes(walk, graph, starts);
			return;
		}
		collect_nodes(walk, graph, link->predicate, link_from(link), starts);
		for (int i = 0; i < link->inferred_count; i++)
			row_log_add(starts, &link->inferred[i].from);
	}
}
