/*
 * parse_triples.c
 *	  Triples in patterns, templates and data: abbreviations, blank nodes and property paths.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/build.h"
#include "syntax/grammar.h"

typedef struct BlankLabel
{
	Atom atom;
	int scope;
	TriplesPlace place;
} BlankLabel;

typedef struct Triples
{
	Parser *parser;
	TriplesPlace place;
	List *patterns; /* what precedes "triples", once there has been a path */
	List *triples;
} Triples;

typedef struct Verb
{
	Atom predicate;
	PropertyPath *path; /* instead, if not NULL */
} Verb;

typedef enum NodeKind
{
	NODE_SIMPLE,
	NODE_PROPERTIES, /* [ ... ] */
	NODE_COLLECTION	 /* ( ... ) */
} NodeKind;

static void parse_properties(Triples *triples, Atom subject);
static void parse_object(Triples *triples, Atom subject, const Verb *verb);

VarId
grammar_variable(Parser *parser)
{
	Str name = parser->lexer->token.value;

	if (!lexer_accept(parser->lexer, TOKEN_VARIABLE))
		lexer_expected(parser->lexer, "a variable");
	return vars_intern(parser->vars, name);
}

Atom
grammar_variable_or_iri(Parser *parser)
{
	if (lexer_at(parser->lexer, TOKEN_VARIABLE))
		return atom_variable(grammar_variable(parser));
	if (!lexer_at_iri(parser->lexer))
		lexer_expected(parser->lexer, "a variable or an IRI");
	return atom_term(lexer_take_iri(parser->lexer));
}

/* The one keyword that has a case. */
static bool
at_type_keyword(const Lexer *lexer)
{
	return lexer_at(lexer, TOKEN_WORD) && str_equal(lexer->token.text, STR("a"));
}

static Term
parse_predicate_iri(Lexer *lexer)
{
	if (lexer_at_iri(lexer))
		return lexer_take_iri(lexer);
	if (!at_type_keyword(lexer))
		lexer_expected(lexer, "a predicate");
	lexer_advance(lexer);
	return term_iri(STR(RDF_NS "type"));
}

static PropertyPath *
parse_negated_set(Lexer *lexer)
{
	bool bracketed = lexer_accept(lexer, '(');
	List *forward = NIL;
	List *backward = NIL;
	List *alternatives = NIL;

	if (!bracketed || !lexer_at(lexer, ')'))
		do
		{
			List **links = lexer_accept(lexer, '^') ? &backward : &forward;

			*links = lappend(*links, path_link(parse_predicate_iri(lexer)));
		} while (bracketed && lexer_accept(lexer, '|'));
	if (bracketed)
		lexer_expect(lexer, ')');

	if (forward != NIL || backward == NIL)
		alternatives = list_make1(path_make(PATH_NEGATED, forward));
	if (backward != NIL)
		alternatives = lappend(
			alternatives, path_make(PATH_INVERSE, list_make1(path_make(PATH_NEGATED, backward))));
	return path_make(PATH_ALTERNATIVE, alternatives);
}

static PropertyPath *
parse_path_step(Parser *parser)
{
	Lexer *lexer = parser->lexer;
	bool inverse = lexer_accept(lexer, '^');
	PropertyPath *path;

	if (lexer_accept(lexer, '('))
	{
		path = grammar_path(parser);
		lexer_expect(lexer, ')');
	}
	else if (lexer_accept(lexer, '!'))
		path = parse_negated_set(lexer);
	else
		path = path_link(parse_predicate_iri(lexer));

	if (lexer_accept(lexer, '?'))
		path = path_make(PATH_ZERO_OR_ONE, list_make1(path));
	else if (lexer_accept(lexer, '*'))
		path = path_make(PATH_ZERO_OR_MORE, list_make1(path));
	else if (lexer_accept(lexer, '+'))
		path = path_make(PATH_ONE_OR_MORE, list_make1(path));
	return inverse ? path_make(PATH_INVERSE, list_make1(path)) : path;
}

static PropertyPath *
parse_path_sequence(Parser *parser)
{
	PropertyPath *first = parse_path_step(parser);
	List *steps;

	if (!lexer_at(parser->lexer, '/'))
		return first;
	for (steps = list_make1(first); lexer_accept(parser->lexer, '/');)
		steps = lappend(steps, parse_path_step(parser));
	return path_make(PATH_SEQUENCE, steps);
}

PropertyPath *
grammar_path(Parser *parser)
{
	PropertyPath *first;
	List *choices;

	check_stack_depth();
	first = parse_path_sequence(parser);
	if (!lexer_at(parser->lexer, '|'))
		return first;
	for (choices = list_make1(first); lexer_accept(parser->lexer, '|');)
		choices = lappend(choices, parse_path_sequence(parser));
	return path_make(PATH_ALTERNATIVE, choices);
}

void
grammar_begin_blank_scope(Parser *parser)
{
	parser->blank_scope = ++parser->blank_scope_count;
}

Term
grammar_new_blank_term(Parser *parser)
{
	return term_blank(str_from_cstring(psprintf("b%d", ++parser->blank_term_count)));
}

static Atom
new_blank(Triples *triples, const char *position)
{
	Parser *parser = triples->parser;

	if (triples->place == TRIPLES_DELETE_TEMPLATE || triples->place == TRIPLES_DELETE_DATA)
		lexer_report(parser->lexer, position, ERRCODE_SYNTAX_ERROR,
					 "blank nodes are not allowed in what is deleted",
					 "Match the node with a variable, in DELETE WHERE.");
	if (triples->place == TRIPLES_PATTERN || triples->place == TRIPLES_CONSTRUCT_WHERE)
		return atom_variable(vars_add_hidden(parser->vars));
	return atom_term(grammar_new_blank_term(parser));
}

static Atom
parse_labeled_blank(Triples *triples)
{
	Parser *parser = triples->parser;
	const char *position = lexer_position(parser->lexer);
	Str name = parser->lexer->token.value;
	BlankLabel *label;
	int number;

	lexer_advance(parser->lexer);
	if (parser->label_numbers == NULL)
		parser->label_numbers = names_create();
	number = names_find(parser->label_numbers, name);
	if (number != NAME_NOT_FOUND)
	{
		label = list_nth(parser->labels, number);
		if (label->scope == parser->blank_scope)
			return label->atom;
		if (label->place == triples->place &&
			(label->place == TRIPLES_INSERT_DATA ||
			 (label->place == TRIPLES_PATTERN && label->scope > parser->first_pattern_scope)))
			lexer_error(parser->lexer, position, "blank node _:%.*s is already used in another %s",
						name.len, name.data,
						label->place == TRIPLES_PATTERN ? "basic graph pattern" : "operation");
	}

	label = palloc(sizeof(BlankLabel));
	*label = (BlankLabel){new_blank(triples, position), parser->blank_scope, triples->place};
	names_set(parser->label_numbers, name, list_length(parser->labels));
	parser->labels = lappend(parser->labels, label);
	return label->atom;
}

/* At a variable in INSERT DATA or DELETE DATA, where a blank node would mean a new one. */
Atom
grammar_bound_value(Parser *parser)
{
	const ParseOptions *options = parser->options;
	Lexer *lexer = parser->lexer;
	int number = options != NULL && options->bound != NULL ?
					 names_find(options->bound, lexer->token.value) :
					 NAME_NOT_FOUND;

	if (number == NAME_NOT_FOUND || options->values[number].kind == TERM_BLANK)
		lexer_report(
			lexer, lexer_position(lexer), ERRCODE_SYNTAX_ERROR,
			"variables are not allowed in INSERT DATA or DELETE DATA",
			"Give it an IRI or a literal in \"bindings\", or write INSERT { ... } WHERE { } or DELETE { ... } WHERE { }.");
	grammar_variable(parser);
	return atom_term(term_copy(&options->values[number]));
}

static Atom
parse_triple_variable(Triples *triples)
{
	if (triples->place == TRIPLES_INSERT_DATA || triples->place == TRIPLES_DELETE_DATA)
		return grammar_bound_value(triples->parser);
	return atom_variable(grammar_variable(triples->parser));
}

static void
add_triple(Triples *triples, Atom subject, const Verb *verb, Atom object)
{
	if (verb->path == NULL)
	{
		triples->triples = lappend(triples->triples, triple_make(subject, verb->predicate, object));
		return;
	}
	triples->patterns = lappend(triples->patterns, pattern_bgp(triples->triples));
	triples->patterns = lappend(triples->patterns,
								pattern_path(triples->parser->vars, subject, verb->path, object));
	triples->triples = NIL;
}

/*
 * A node is read in two steps, so that the triple that leads to it can be added before those
 * inside its brackets.  That keeps triples in the order of the text.
 */
static NodeKind
begin_node(Triples *triples, Atom *node, const char *expected)
{
	Lexer *lexer = triples->parser->lexer;
	const char *position = lexer_position(lexer);
	Term term;

	if (lexer_at(lexer, TOKEN_VARIABLE))
		*node = parse_triple_variable(triples);
	else if (lexer_accept_term(lexer, &term))
		*node = atom_term(term);
	else if (lexer_at(lexer, TOKEN_BLANK))
		*node = parse_labeled_blank(triples);
	else if (lexer_accept(lexer, '['))
	{
		*node = new_blank(triples, position);
		return lexer_accept(lexer, ']') ? NODE_SIMPLE : NODE_PROPERTIES;
	}
	else if (!lexer_accept(lexer, '('))
		lexer_expected(lexer, expected);
	else if (lexer_accept(lexer, ')'))
		*node = RDF_ATOM("nil");
	else
	{
		*node = new_blank(triples, position);
		return NODE_COLLECTION;
	}
	return NODE_SIMPLE;
}

static void
parse_collection(Triples *triples, Atom cell)
{
	Lexer *lexer = triples->parser->lexer;
	Verb first = {RDF_ATOM("first")};
	Verb rest = {RDF_ATOM("rest")};

	for (;;)
	{
		Atom next;

		parse_object(triples, cell, &first);
		if (lexer_accept(lexer, ')'))
			break;
		next = new_blank(triples, lexer_position(lexer));
		add_triple(triples, cell, &rest, next);
		cell = next;
	}
	add_triple(triples, cell, &rest, RDF_ATOM("nil"));
}

static void
finish_node(Triples *triples, Atom node, NodeKind kind)
{
	if (kind == NODE_SIMPLE)
		return;
	check_stack_depth();
	if (kind == NODE_COLLECTION)
		parse_collection(triples, node);
	else
	{
		parse_properties(triples, node);
		lexer_expect(triples->parser->lexer, ']');
	}
}

static void
parse_object(Triples *triples, Atom subject, const Verb *verb)
{
	Atom object;
	NodeKind kind = begin_node(triples, &object, "an object: a variable, an IRI or a literal");

	add_triple(triples, subject, verb, object);
	finish_node(triples, object, kind);
}

static bool
at_verb(const Triples *triples)
{
	const Lexer *lexer = triples->parser->lexer;

	return lexer_at(lexer, TOKEN_VARIABLE) || lexer_at_iri(lexer) || at_type_keyword(lexer) ||
		   (triples->place == TRIPLES_PATTERN &&
			(lexer_at(lexer, '^') || lexer_at(lexer, '!') || lexer_at(lexer, '(')));
}

static Verb
parse_verb(Triples *triples)
{
	Lexer *lexer = triples->parser->lexer;
	PropertyPath *path;

	if (lexer_at(lexer, TOKEN_VARIABLE))
		return (Verb){parse_triple_variable(triples)};
	if (triples->place != TRIPLES_PATTERN)
		return (Verb){atom_term(parse_predicate_iri(lexer))};
	path = grammar_path(triples->parser);
	return path->kind == PATH_LINK ? (Verb){atom_term(path->iri)} : (Verb){.path = path};
}

static void
parse_properties(Triples *triples, Atom subject)
{
	Lexer *lexer = triples->parser->lexer;

	do
	{
		Verb verb = parse_verb(triples);

		do
			parse_object(triples, subject, &verb);
		while (lexer_accept(lexer, ','));
		if (!lexer_at(lexer, ';'))
			break;
		while (lexer_accept(lexer, ';'))
			;
	} while (at_verb(triples));
}

bool
grammar_at_triples(const Parser *parser)
{
	const Lexer *lexer = parser->lexer;

	return lexer_at(lexer, TOKEN_VARIABLE) || lexer_at_iri(lexer) || lexer_at(lexer, TOKEN_BLANK) ||
		   lexer_at(lexer, '[') || lexer_at(lexer, '(') || lexer_at(lexer, TOKEN_STRING) ||
		   lexer_at(lexer, TOKEN_NUMBER) || lexer_at_keyword(lexer, "true") ||
		   lexer_at_keyword(lexer, "false");
}

static void
parse_triples(Triples *triples)
{
	Parser *parser = triples->parser;

	while (grammar_at_triples(parser))
	{
		Atom subject;
		NodeKind kind = begin_node(triples, &subject, "a subject");

		finish_node(triples, subject, kind);
		if (kind == NODE_SIMPLE || at_verb(triples))
			parse_properties(triples, subject);
		if (!lexer_accept(parser->lexer, '.') && grammar_at_triples(parser))
			lexer_expected(parser->lexer, "\".\", \";\" or \",\"");
	}
}

Pattern *
grammar_triples_block(Parser *parser)
{
	Triples triples = {.parser = parser, .place = TRIPLES_PATTERN};

	parse_triples(&triples);
	if (triples.patterns == NIL)
		return pattern_bgp(triples.triples);
	return pattern_join_all(lappend(triples.patterns, pattern_bgp(triples.triples)));
}

List *
grammar_triples_template(Parser *parser, TriplesPlace place)
{
	Triples triples = {.parser = parser, .place = place};

	parse_triples(&triples);
	return triples.triples;
}
