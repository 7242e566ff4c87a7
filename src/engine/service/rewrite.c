/*
 * rewrite.c
 *	  What is done to SERVICE patterns before a query is planned.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/build.h"
#include "algebra/scope.h"
#include "algebra/walk.h"
#include "engine/service.h"
#include "remote/access.h"

#define LABEL_SERVICE STR("http://wikiba.se/ontology#label")

typedef struct Rewrite
{
	const VarTable *vars;
	Oid user;
} Rewrite;

/* Services under these names are features of an endpoint, and no endpoints themselves. */
static const char *const builtin_namespaces[] = {"http://wikiba.se/", "http://www.bigdata.com/"};

static bool
find_label_service(Walker *walker, const Pattern *pattern)
{
	if (pattern->kind == PATTERN_SERVICE && str_equal(pattern->name.term.text, LABEL_SERVICE))
		*(bool *) walker->arg = true;

	/* A subquery has a SELECT list of its own. */
	return pattern->kind != PATTERN_PROJECT;
}

/* The label service fills ?xLabel if it is in the SELECT list, though no pattern mentions it. */
static Pattern *
project_labels(const VarTable *vars, Pattern *body)
{
	static const char *const suffixes[] = {"Label", "AltLabel", "Description"};
	bool has_labels = false;
	Walker walker = {.pattern = find_label_service, .arg = &has_labels};
	List *projected;
	int count;

	walk_pattern(&walker, body);
	if (!has_labels)
		return body;
	projected = scope_visible(vars, body);
	count = list_length(projected);
	for (int i = 0; i < count; i++)
	{
		for (int j = 0; j < lengthof(suffixes); j++)
		{
			char *name = psprintf("%s%s", vars_name(vars, list_nth_int(projected, i)), suffixes[j]);
			VarId label = vars_find(vars, str_from_cstring(name));

			if (label != NO_VAR)
				projected = list_append_unique_int(projected, label);
		}
	}
	return pattern_project(body, projected);
}

static bool
can_call(const Rewrite *rewrite, const Pattern *pattern)
{
	if (pattern->kind != PATTERN_SERVICE || pattern->name.var != NO_VAR)
		return false;
	for (int i = 0; i < lengthof(builtin_namespaces); i++)
	{
		if (str_starts_with(pattern->name.term.text, str_from_cstring(builtin_namespaces[i])))
			return false;
	}
	return remote_access_knows_service(str_to_cstring(pattern->name.term.text), rewrite->user);
}

static bool
find_exists(Walker *walker, const SparqlExpr *expr)
{
	*(bool *) walker->arg |= expr->kind == EXPR_EXISTS;
	return true;
}

static bool
has_exists(const Pattern *pattern)
{
	bool found = false;
	Walker walker = {.expr = find_exists, .arg = &found};

	walk_pattern(&walker, pattern);
	return found;
}

/*
 * Returns NULL if the pattern has no service in it that we can call.  Otherwise wraps each part
 * that has none in a copy of "outer", and counts those parts.
 */
static Pattern *
lift_services(const Rewrite *rewrite, const Pattern *outer, Pattern *pattern, int *parts)
{
	List *lifted = NIL;
	List *staying = NIL;
	ListCell *cell;

	check_stack_depth();
	if (pattern->kind == PATTERN_SERVICE || pattern->kind == PATTERN_GRAPH)
		return can_call(rewrite, pattern) ? pattern : NULL;

	foreach(cell, pattern->inputs)
	{
		Pattern *input = lift_services(rewrite, outer, lfirst(cell), parts);

		if (input == NULL)
			staying = lappend(staying, lfirst(cell));
		if (input != NULL || pattern->kind != PATTERN_JOIN)
			lifted = lappend(lifted, input != NULL ?
										 input :
										 pattern_with_inputs(outer, list_make1(lfirst(cell))));
	}
	if (list_length(staying) == list_length(pattern->inputs))
		return NULL;
	if (pattern->kind == PATTERN_JOIN && staying != NIL)
	{
		lifted = lcons(pattern_with_inputs(outer, list_make1(pattern_join_all(staying))), lifted);
		(*parts)++;
	}
	else
		*parts += list_length(staying);
	return pattern_with_inputs(pattern, lifted);
}

/*
 * Many endpoints refuse SERVICE, and none knows our names for other servers or has our credentials
 * for them.  So we call a nested service ourselves if that keeps the meaning: the outer one must
 * remain a single request, for the sake of its blank nodes, and must not be SILENT.
 */
static Pattern *
rewrite_pattern(Mutator *mutator, const Pattern *pattern)
{
	const Rewrite *rewrite = mutator->arg;
	Pattern *body;

	if (pattern->kind != PATTERN_SERVICE)
		return mutate_pattern_children(mutator, pattern);

	body = pattern_input(pattern);
	if (!pattern->silent && pattern->name.var == NO_VAR && !has_exists(body))
	{
		int parts = 0;
		Pattern *lifted = lift_services(rewrite, pattern, body, &parts);

		if (lifted != NULL && parts <= 1)
			return mutate_pattern(mutator, lifted);
	}
	return pattern_with_inputs(pattern, list_make1(project_labels(rewrite->vars, body)));
}

Pattern *
service_rewrite(Pattern *pattern, const VarTable *vars, Oid user)
{
	Rewrite rewrite = {vars, user};
	Mutator mutator = {.pattern = rewrite_pattern, .arg = &rewrite};

	return pattern_contains(pattern, PATTERN_SERVICE) ? mutate_pattern(&mutator, pattern) : pattern;
}
