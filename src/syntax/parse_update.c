/*
 * parse_update.c
 *	  SPARQL Update requests.
 */
#include "postgres.h"

#include "algebra/build.h"
#include "syntax/grammar.h"

static List *
add_quads(List *quads, List *triples, Atom graph)
{
	ListCell *cell;

	foreach(cell, triples)
	{
		QuadPattern *quad = repalloc(lfirst(cell), sizeof(QuadPattern));

		quad->graph = graph;
		quads = lappend(quads, quad);
	}
	list_free(triples);
	return quads;
}

static List *
parse_quads(Parser *parser, TriplesPlace place)
{
	Lexer *lexer = parser->lexer;
	bool is_data = place == TRIPLES_INSERT_DATA || place == TRIPLES_DELETE_DATA;
	List *quads = NIL;

	lexer_expect(lexer, '{');
	grammar_begin_blank_scope(parser);
	for (;;)
	{
		Atom graph = atom_term((Term){0});

		quads = add_quads(quads, grammar_triples_template(parser, place), graph);
		if (lexer_accept(lexer, '}'))
			return quads;
		if (lexer_at_keyword(lexer, "FILTER") || lexer_at_keyword(lexer, "OPTIONAL"))
			lexer_report(lexer, lexer_position(lexer), ERRCODE_SYNTAX_ERROR,
						 "only triples can stand in a template or in DELETE WHERE",
						 "Write DELETE { triples } WHERE { pattern }, or the same with INSERT.");
		if (!lexer_accept_keyword(lexer, "GRAPH"))
			lexer_expected(lexer, "a triple, GRAPH or \"}\"");
		graph = is_data && lexer_at(lexer, TOKEN_VARIABLE) ? grammar_bound_value(parser) :
															 grammar_variable_or_iri(parser);
		lexer_expect(lexer, '{');
		quads = add_quads(quads, grammar_triples_template(parser, place), graph);
		if (!lexer_accept(lexer, '}'))
			lexer_expected(lexer, "a triple or \"}\"");
		lexer_accept(lexer, '.');
	}
}

static UpdateOperation *
parse_modify(Parser *parser)
{
	Lexer *lexer = parser->lexer;
	UpdateOperation *operation = update_operation_make(UPDATE_MODIFY);
	bool plain = !lexer_accept_keyword(lexer, "WITH");

	if (!plain)
		operation->with = lexer_take_iri(lexer);
	if (lexer_accept_keyword(lexer, "DELETE"))
	{
		if (plain && lexer_accept_keyword(lexer, "DATA"))
		{
			operation->kind = UPDATE_DELETE_DATA;
			operation->delete_quads = parse_quads(parser, TRIPLES_DELETE_DATA);
			return operation;
		}
		if (plain && lexer_accept_keyword(lexer, "WHERE"))
		{
			operation->delete_quads = parse_quads(parser, TRIPLES_DELETE_TEMPLATE);
			operation->where = pattern_join_all(quad_patterns_split(operation->delete_quads));
			return operation;
		}
		operation->delete_quads = parse_quads(parser, TRIPLES_DELETE_TEMPLATE);
		plain = false;
	}
	else if (!lexer_at_keyword(lexer, "INSERT"))
		lexer_expected(lexer, "DELETE or INSERT");

	if (lexer_accept_keyword(lexer, "INSERT"))
	{
		if (plain && lexer_accept_keyword(lexer, "DATA"))
		{
			operation->kind = UPDATE_INSERT_DATA;
			operation->insert_quads = parse_quads(parser, TRIPLES_INSERT_DATA);
			return operation;
		}
		operation->insert_quads = parse_quads(parser, TRIPLES_TEMPLATE);
	}
	operation->using = grammar_dataset(parser, "USING");
	lexer_expect_keyword(lexer, "WHERE");
	parser->first_pattern_scope = parser->blank_scope_count;
	operation->where = grammar_group(parser);
	return operation;
}

static GraphRef
parse_graph_iri(Lexer *lexer)
{
	return (GraphRef){GRAPH_REF_IRI, lexer_take_iri(lexer)};
}

static GraphRef
parse_graph_or_default(Lexer *lexer)
{
	if (lexer_accept_keyword(lexer, "DEFAULT"))
		return (GraphRef){GRAPH_REF_DEFAULT};
	if (!lexer_accept_keyword(lexer, "GRAPH") && !lexer_at_iri(lexer))
		lexer_expected(lexer, "DEFAULT, GRAPH or an IRI");
	return parse_graph_iri(lexer);
}

static GraphRef
parse_graphs(Lexer *lexer)
{
	if (lexer_accept_keyword(lexer, "DEFAULT"))
		return (GraphRef){GRAPH_REF_DEFAULT};
	if (lexer_accept_keyword(lexer, "NAMED"))
		return (GraphRef){GRAPH_REF_NAMED};
	if (lexer_accept_keyword(lexer, "ALL"))
		return (GraphRef){GRAPH_REF_ALL};
	if (!lexer_accept_keyword(lexer, "GRAPH"))
		lexer_expected(lexer, "GRAPH, DEFAULT, NAMED or ALL");
	return parse_graph_iri(lexer);
}

static UpdateOperation *
parse_graph_operation(Lexer *lexer, UpdateKind kind)
{
	UpdateOperation *operation = update_operation_make(kind);

	operation->silent = lexer_accept_keyword(lexer, "SILENT");
	if (kind == UPDATE_CLEAR || kind == UPDATE_DROP)
		operation->target = parse_graphs(lexer);
	else if (kind >= UPDATE_ADD)
	{
		operation->source = parse_graph_or_default(lexer);
		lexer_expect_keyword(lexer, "TO");
		operation->target = parse_graph_or_default(lexer);
	}
	else
	{
		if (kind == UPDATE_LOAD)
		{
			operation->source = parse_graph_iri(lexer);
			if (!lexer_accept_keyword(lexer, "INTO"))
				return operation;
		}
		lexer_expect_keyword(lexer, "GRAPH");
		operation->target = parse_graph_iri(lexer);
	}
	return operation;
}

static UpdateOperation *
parse_operation(Parser *parser)
{
	Lexer *lexer = parser->lexer;

	if (lexer_at_keyword(lexer, "INSERT") || lexer_at_keyword(lexer, "DELETE") ||
		lexer_at_keyword(lexer, "WITH"))
		return parse_modify(parser);
	for (UpdateKind kind = UPDATE_LOAD; kind <= UPDATE_COPY; kind++)
		if (lexer_accept_keyword(lexer, update_kind_name(kind)))
			return parse_graph_operation(lexer, kind);
	lexer_expected(lexer, "INSERT, DELETE, WITH, LOAD, CLEAR, DROP, CREATE, ADD, MOVE or COPY");
}

SparqlUpdate *
parse_update(Str text, const ParseOptions *options)
{
	Lexer lexer;
	Parser parser = {.lexer = &lexer, .options = options, .vars = vars_create()};
	SparqlUpdate *update = update_make(parser.vars, NIL);

	if (options != NULL && options->language == LANGUAGE_SERQL)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("SeRQL has no updates"));

	lexer_start(&lexer, text, options, "SPARQL update");
	do
	{
		grammar_prologue(&parser);
		if (!lexer_at(&lexer, TOKEN_END))
			update->operations = lappend(update->operations, parse_operation(&parser));
	} while (lexer_accept(&lexer, ';'));
	if (!lexer_at(&lexer, TOKEN_END))
		lexer_expected(&lexer, "\";\" or the end of the SPARQL update");
	update->prefixes = lexer.used_prefixes;
	return update;
}
