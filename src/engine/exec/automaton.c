/*
 * automaton.c
 *	  Glushkov's construction, which leaves no empty moves to follow at each node.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "engine/exec/automaton.h"

typedef struct Fragment
{
	Bitmapset *first;
	Bitmapset *last;
	bool accepts_empty;
} Fragment;

static TermId
link_id(Execution *exec, const PropertyPath *link)
{
	return termspace_term_id(exec->terms, &link->iri);
}

static int
compare_edges(const void *a, const void *b)
{
	return id_compare(&((const PathEdge *) a)->from, &((const PathEdge *) b)->from);
}

static void
compile_inferred(Execution *exec, const PropertyPath *path, PathLink *link)
{
	link->is_reflexive = path->is_reflexive;
	link->inferred_count = path->inferred_count;
	link->inferred = palloc_extended(path->inferred_count * sizeof(PathEdge), MCXT_ALLOC_HUGE);
	for (Size i = 0; i < (Size) path->inferred_count; i++)
	{
		const Term *pair = &path->inferred[2 * i];

		CHECK_FOR_INTERRUPTS();
		link->inferred[i] = (PathEdge){termspace_term_id(exec->terms, &pair[link->backward]),
									   termspace_term_id(exec->terms, &pair[!link->backward])};
	}
	qsort(link->inferred, link->inferred_count, sizeof(PathEdge), compare_edges);
}

static Fragment
compile_link(Execution *exec, List **links, const PropertyPath *path, bool backward)
{
	PathLink *link = palloc0(sizeof(PathLink));
	int number = list_length(*links);

	link->backward = backward;
	if (path->kind == PATH_LINK)
		link->predicate = link_id(exec, path);
	else
	{
		TermId *ids = palloc(list_length(path->parts) * sizeof(TermId));

		for (int i = 0; i < list_length(path->parts); i++)
			ids[i] = link_id(exec, list_nth(path->parts, i));
		link->excluded = id_set_make(ids, list_length(path->parts));
	}
	compile_inferred(exec, path, link);
	*links = lappend(*links, link);
	return (Fragment){bms_make_singleton(number), bms_make_singleton(number)};
}

static void
let_follow(List *links, const Bitmapset *earlier, const Bitmapset *later)
{
	for (int number = -1; (number = bms_next_member(earlier, number)) >= 0;)
	{
		PathLink *link = list_nth(links, number);

		link->followers = bms_add_members(link->followers, later);
	}
}

static Fragment
compile(Execution *exec, List **links, const PropertyPath *path, bool backward)
{
	int nparts = list_length(path->parts);
	Fragment whole = {.accepts_empty = path->kind == PATH_SEQUENCE};

	check_stack_depth();
	if (path->kind == PATH_LINK || path->kind == PATH_NEGATED)
		return compile_link(exec, links, path, backward);

	for (int i = 0; i < nparts; i++)
	{
		Fragment part = compile(exec, links, list_nth(path->parts, backward ? nparts - 1 - i : i),
								backward != (path->kind == PATH_INVERSE));

		CHECK_FOR_INTERRUPTS();
		if (path->kind != PATH_SEQUENCE)
		{
			whole.first = bms_join(whole.first, part.first);
			whole.last = bms_join(whole.last, part.last);
			whole.accepts_empty |= part.accepts_empty;
			continue;
		}
		let_follow(*links, whole.last, part.first);
		if (whole.accepts_empty)
			whole.first = bms_join(whole.first, part.first);
		whole.last = part.accepts_empty ? bms_join(whole.last, part.last) : part.last;
		whole.accepts_empty &= part.accepts_empty;
	}
	if (path->kind == PATH_ZERO_OR_MORE || path->kind == PATH_ONE_OR_MORE)
		let_follow(*links, whole.last, whole.first);
	whole.accepts_empty |= path->kind == PATH_ZERO_OR_MORE || path->kind == PATH_ZERO_OR_ONE;
	return whole;
}

static const IdSet *
compile_inferred_nodes(Execution *exec, const PropertyPath *path)
{
	TermId *ids;

	if (path->inferred_node_count == 0)
		return NULL;
	ids = palloc(path->inferred_node_count * sizeof(TermId));
	for (int i = 0; i < path->inferred_node_count; i++)
		ids[i] = termspace_term_id(exec->terms, &path->inferred_nodes[i]);
	return id_set_make(ids, path->inferred_node_count);
}

Automaton *
automaton_compile(Execution *exec, const PropertyPath *path, bool backward)
{
	Automaton *automaton = palloc0(sizeof(Automaton));
	Fragment whole = compile(exec, &automaton->links, path, backward);

	automaton->first = whole.first;
	automaton->last = whole.last;
	automaton->accepts_empty = whole.accepts_empty;
	automaton->inferred_nodes = compile_inferred_nodes(exec, path);
	return automaton;
}
