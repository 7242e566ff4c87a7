/*
 * paths.c
 *	  SeRQL's path expressions: chains, branches, optional parts, reification and contexts.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/build.h"
#include "syntax/serql/grammar.h"

/*
 * What stands in the FROM clauses or within one pair of brackets.  Whatever the order of the text,
 * the required parts are matched first, then the optional ones, and then the conditions are tested.
 */
typedef struct Block
{
	Serql *serql;
	bool is_template;
	const Atom *context; /* NULL for the default graph */
	List *triples;		 /* in that context, and not among "required" yet */
	List *required;
	List *optionals; /* of Block */
	List *conditions;
} Block;

static List *parse_node(Block *block);
static void parse_path_list(Block *block);
static void parse_tail(Block *block, List *subjects);

static void
require_in_context(Block *block, Pattern *pattern)
{
	block->required = lappend(block->required,
							  block->context ? pattern_graph(pattern, *block->context) : pattern);
}

static void
flush_triples(Block *block)
{
	if (block->triples != NIL)
		require_in_context(block, pattern_bgp(block->triples));
	block->triples = NIL;
}

/* All but the block's conditions. */
static Pattern *
unconditioned_pattern(Block *block)
{
	Pattern *pattern;
	ListCell *cell;

	check_stack_depth();
	flush_triples(block);
	pattern = pattern_join_all(block->required);
	foreach(cell, block->optionals)
	{
		Block *optional = lfirst(cell);

		pattern = pattern_left_join(pattern, unconditioned_pattern(optional),
									expr_and(optional->conditions));
	}
	return pattern;
}

static Pattern *
block_pattern(Block *block)
{
	return pattern_filter(unconditioned_pattern(block), expr_and(block->conditions));
}

static Block *
nested_block(const Block *parent)
{
	Block *block = palloc(sizeof(Block));

	check_stack_depth();
	if (parent->is_template)
		lexer_error(parent->serql->lexer, lexer_position(parent->serql->lexer),
					"optional and alternative paths are allowed only after FROM");
	*block = (Block){.serql = parent->serql, .context = parent->context};
	return block;
}

static void
add_statement(Block *block, Atom subject, Atom predicate, Atom object)
{
	TriplePattern *triple = triple_make(subject, predicate, object);
	Pattern *direct = block->is_template ? NULL : serql_direct_relation(block->serql->vars, triple);

	CHECK_FOR_INTERRUPTS();
	if (direct != NULL)
		require_in_context(block, direct);
	else
		block->triples = lappend(block->triples, triple);
	if (!block->is_template)
		block->serql->statements = lappend(block->serql->statements, triple);
}

static List *
append_atom(List *atoms, Atom atom)
{
	Atom *copy = palloc(sizeof(Atom));

	*copy = atom;
	return lappend(atoms, copy);
}

static Atom
anonymous_node(Block *block)
{
	VarId var = vars_add_hidden(block->serql->vars);

	/* No label in the text can start with a digit. */
	if (block->is_template)
		return atom_term(term_blank(str_from_cstring(psprintf("%d", var))));
	return atom_variable(var);
}

static Atom
parse_variable_or_constant(Block *block, const char *expected)
{
	Serql *serql = block->serql;
	Term term;
	VarId var;

	if (serql_accept_constant(serql, &term))
		return atom_term(term);
	if (!serql_at_variable(serql))
		lexer_expected(serql->lexer, expected);
	var = serql_variable(serql);
	if (!block->is_template)
		serql->matched = bms_add_member(serql->matched, var);
	return atom_variable(var);
}

static bool
at_edge(const Serql *serql)
{
	return serql_at_variable(serql) || lexer_at_iri(serql->lexer);
}

static Atom
parse_edge(Block *block)
{
	if (!at_edge(block->serql))
		lexer_expected(block->serql->lexer, "a variable or an IRI");
	return parse_variable_or_constant(block, NULL);
}

/* Appends a node for each statement that the next "Node Edge Node" describes. */
static List *
parse_reified(Block *block, List *nodes)
{
	List *subjects = parse_node(block);
	Atom predicate = parse_edge(block);
	List *objects = parse_node(block);
	ListCell *subject;
	ListCell *object;

	foreach(subject, subjects)
		foreach(object, objects)
		{
			Atom statement = anonymous_node(block);

			add_statement(block, statement, RDF_ATOM("type"), RDF_ATOM("Statement"));
			add_statement(block, statement, RDF_ATOM("subject"), *(Atom *) lfirst(subject));
			add_statement(block, statement, RDF_ATOM("predicate"), predicate);
			add_statement(block, statement, RDF_ATOM("object"), *(Atom *) lfirst(object));
			nodes = append_atom(nodes, statement);
		}
	return nodes;
}

/* The values of one node all differ. */
static void
require_distinct(Block *block, const List *nodes)
{
	for (int i = 0; i < list_length(nodes); i++)
	{
		const Atom *node = list_nth(nodes, i);

		CHECK_FOR_INTERRUPTS();
		if (!atom_is_variable(node))
			continue;
		for (int j = 0; j < list_length(nodes); j++)
		{
			const Atom *other = list_nth(nodes, j);

			if (j > i || !atom_is_variable(other))
				block->conditions = lappend(
					block->conditions, expr_call1(FN_NOT, expr_call2(FN_SAME_TERM, expr_atom(*node),
																	 expr_atom(*other))));
		}
	}
}

/* A list of Atoms. */
static List *
parse_node(Block *block)
{
	Lexer *lexer = block->serql->lexer;
	List *nodes = NIL;

	check_stack_depth();
	lexer_expect(lexer, '{');
	if (lexer_accept(lexer, '}'))
		return append_atom(NIL, anonymous_node(block));
	do
	{
		if (lexer_at(lexer, '{'))
			nodes = parse_reified(block, nodes);
		else
			nodes = append_atom(
				nodes, parse_variable_or_constant(block, "a variable, an IRI, a literal or \"{\""));
	} while (lexer_accept(lexer, ','));
	lexer_expect(lexer, '}');
	if (!block->is_template)
		require_distinct(block, nodes);
	return nodes;
}

/* Reads "Edge Node", and returns the node. */
static List *
parse_step(Block *block, const List *subjects)
{
	Atom predicate = parse_edge(block);
	List *objects = parse_node(block);
	ListCell *subject;
	ListCell *object;

	foreach(subject, subjects)
		foreach(object, objects)
			add_statement(block, *(Atom *) lfirst(subject), predicate, *(Atom *) lfirst(object));
	return objects;
}

static void
parse_where(Block *block)
{
	if (lexer_accept_keyword(block->serql->lexer, "WHERE"))
		block->conditions = lappend(block->conditions, serql_condition(block->serql));
}

/* In brackets: a tail from these subjects, or with NIL, whole paths. */
static void
parse_optional(Block *block, List *subjects)
{
	Block *optional = nested_block(block);

	lexer_expect(block->serql->lexer, '[');
	if (subjects == NIL)
		parse_path_list(optional);
	else
		parse_tail(optional, subjects);
	parse_where(optional);
	lexer_expect(block->serql->lexer, ']');
	block->optionals = lappend(block->optionals, optional);
}

/* A step goes on from the last object, or after ";" from the last subject. */
static void
parse_tail(Block *block, List *subjects)
{
	Lexer *lexer = block->serql->lexer;

	for (;;)
	{
		List *objects = NIL;

		if (lexer_at(lexer, '['))
			parse_optional(block, subjects);
		else
			objects = parse_step(block, subjects);

		if (lexer_accept(lexer, ';'))
			continue;
		if (objects == NIL || !(at_edge(block->serql) || lexer_at(lexer, '[')))
			return;
		subjects = objects;
	}
}

static void
parse_one_path(Block *block)
{
	Lexer *lexer = block->serql->lexer;

	check_stack_depth();
	if (lexer_at(lexer, '['))
		parse_optional(block, NIL);
	else if (lexer_accept(lexer, '('))
	{
		parse_path_list(block);
		lexer_expect(lexer, ')');
	}
	else
		parse_tail(block, parse_node(block));
}

/* Consumes a UNION of paths, but not one of queries. */
static bool
accept_path_union(Serql *serql)
{
	Lexer *lexer = serql->lexer;
	const char *position = lexer_position(lexer);

	if (!lexer_accept_keyword(lexer, "UNION"))
		return false;
	if (!lexer_at_keyword(lexer, "ALL") && !serql_at_query(serql, "SELECT") &&
		!serql_at_query(serql, "CONSTRUCT"))
		return true;
	lexer_seek(lexer, position);
	return false;
}

static void
parse_path_union(Block *block)
{
	Block *branch = nested_block(block);
	List *branches;

	parse_one_path(branch);
	if (!accept_path_union(block->serql))
	{
		block->triples = list_concat(block->triples, branch->triples);
		block->required = list_concat(block->required, branch->required);
		block->optionals = list_concat(block->optionals, branch->optionals);
		block->conditions = list_concat(block->conditions, branch->conditions);
		return;
	}
	branches = list_make1(block_pattern(branch));
	do
	{
		branch = nested_block(block);
		parse_one_path(branch);
		branches = lappend(branches, block_pattern(branch));
	} while (accept_path_union(block->serql));
	block->required = lappend(block->required, pattern_union(branches));
}

static void
parse_path_list(Block *block)
{
	do
	{
		if (block->is_template)
			parse_one_path(block);
		else
			parse_path_union(block);
	} while (lexer_accept(block->serql->lexer, ','));
}

static const Atom *
parse_context(Block *block)
{
	Lexer *lexer = block->serql->lexer;
	const char *expected = "a variable, an IRI or a blank node";
	Atom *context;

	if (!lexer_accept_keyword(lexer, "CONTEXT"))
		return NULL;
	if (!at_edge(block->serql) && !lexer_at(lexer, TOKEN_BLANK))
		lexer_expected(lexer, expected);
	context = palloc(sizeof(Atom));
	*context = parse_variable_or_constant(block, expected);
	return context;
}

Pattern *
serql_from_where(Serql *serql)
{
	Block block = {.serql = serql};

	while (lexer_accept_keyword(serql->lexer, "FROM"))
	{
		block.context = parse_context(&block);
		parse_path_list(&block);
		flush_triples(&block);
	}
	parse_where(&block);
	return block_pattern(&block);
}

List *
serql_template(Serql *serql)
{
	Block block = {.serql = serql, .is_template = true};

	parse_path_list(&block);
	return block.triples;
}
