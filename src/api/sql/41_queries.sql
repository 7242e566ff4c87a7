-- Queries and updates.  Every function ends with the same arguments, which src/api/request.c reads.
-- Those that run a query are VOLATILE, so that the planner never runs one to make an estimate.

CREATE FUNCTION rdf.query(query text,
	server text DEFAULT NULL, base text DEFAULT NULL, bindings jsonb DEFAULT NULL,
	language text DEFAULT 'sparql', entailment text DEFAULT 'simple',
	default_graphs text[] DEFAULT NULL, named_graphs text[] DEFAULT NULL)
RETURNS SETOF record
AS 'MODULE_PATHNAME', 'rdf_query' LANGUAGE C VOLATILE COST 1000;

COMMENT ON FUNCTION rdf.query IS 'the solutions of a SELECT query, in the columns that the call defines';

CREATE FUNCTION rdf.rows(query text,
	server text DEFAULT NULL, base text DEFAULT NULL, bindings jsonb DEFAULT NULL,
	language text DEFAULT 'sparql', entailment text DEFAULT 'simple',
	default_graphs text[] DEFAULT NULL, named_graphs text[] DEFAULT NULL)
RETURNS SETOF jsonb
AS 'MODULE_PATHNAME', 'rdf_rows' LANGUAGE C VOLATILE COST 1000;

COMMENT ON FUNCTION rdf.rows IS 'the solutions of a SELECT query, an object each';

CREATE FUNCTION rdf.ask(query text,
	server text DEFAULT NULL, base text DEFAULT NULL, bindings jsonb DEFAULT NULL,
	language text DEFAULT 'sparql', entailment text DEFAULT 'simple',
	default_graphs text[] DEFAULT NULL, named_graphs text[] DEFAULT NULL)
RETURNS boolean
AS 'MODULE_PATHNAME', 'rdf_ask' LANGUAGE C VOLATILE COST 1000;

COMMENT ON FUNCTION rdf.ask IS 'the answer to an ASK query';

CREATE FUNCTION rdf.construct(query text,
	server text DEFAULT NULL, base text DEFAULT NULL, bindings jsonb DEFAULT NULL,
	language text DEFAULT 'sparql', entailment text DEFAULT 'simple',
	default_graphs text[] DEFAULT NULL, named_graphs text[] DEFAULT NULL)
RETURNS TABLE (subject @extschema@.rdfterm, predicate @extschema@.rdfterm,
			   object @extschema@.rdfterm)
AS 'MODULE_PATHNAME', 'rdf_construct' LANGUAGE C VOLATILE COST 1000;

COMMENT ON FUNCTION rdf.construct IS 'the triples of a CONSTRUCT or DESCRIBE query';

CREATE FUNCTION rdf.results(query text, format text DEFAULT NULL,
	server text DEFAULT NULL, base text DEFAULT NULL, bindings jsonb DEFAULT NULL,
	language text DEFAULT 'sparql', entailment text DEFAULT 'simple',
	default_graphs text[] DEFAULT NULL, named_graphs text[] DEFAULT NULL)
RETURNS text
AS 'MODULE_PATHNAME', 'rdf_results' LANGUAGE C VOLATILE COST 1000;

COMMENT ON FUNCTION rdf.results IS 'the answer to a query, as a document';

CREATE FUNCTION rdf.results_stream(query text, format text DEFAULT NULL,
	server text DEFAULT NULL, base text DEFAULT NULL, bindings jsonb DEFAULT NULL,
	language text DEFAULT 'sparql', entailment text DEFAULT 'simple',
	default_graphs text[] DEFAULT NULL, named_graphs text[] DEFAULT NULL)
RETURNS SETOF bytea
AS 'MODULE_PATHNAME', 'rdf_results_stream' LANGUAGE C VOLATILE COST 1000;

COMMENT ON FUNCTION rdf.results_stream IS 'the answer to a query, as a document in pieces';

CREATE FUNCTION rdf.update(update text,
	server text DEFAULT NULL, base text DEFAULT NULL, bindings jsonb DEFAULT NULL,
	language text DEFAULT 'sparql', entailment text DEFAULT 'simple',
	default_graphs text[] DEFAULT NULL, named_graphs text[] DEFAULT NULL)
RETURNS void
AS 'MODULE_PATHNAME', 'rdf_update' LANGUAGE C VOLATILE COST 1000;

COMMENT ON FUNCTION rdf.update IS 'runs a SPARQL Update request, all or nothing';

CREATE FUNCTION rdf.explain(query text, run boolean DEFAULT false,
	server text DEFAULT NULL, base text DEFAULT NULL, bindings jsonb DEFAULT NULL,
	language text DEFAULT 'sparql', entailment text DEFAULT 'simple',
	default_graphs text[] DEFAULT NULL, named_graphs text[] DEFAULT NULL)
RETURNS SETOF text
AS 'MODULE_PATHNAME', 'rdf_explain' LANGUAGE C VOLATILE COST 1000;

COMMENT ON FUNCTION rdf.explain IS 'the plan of a query, with actual rows if it is run';

CREATE FUNCTION rdf.parse(query text,
	server text DEFAULT NULL, base text DEFAULT NULL, bindings jsonb DEFAULT NULL,
	language text DEFAULT 'sparql', entailment text DEFAULT 'simple',
	default_graphs text[] DEFAULT NULL, named_graphs text[] DEFAULT NULL)
RETURNS text
AS 'MODULE_PATHNAME', 'rdf_parse' LANGUAGE C STABLE COST 1000;

COMMENT ON FUNCTION rdf.parse IS 'the algebra of a query or an update';

CREATE FUNCTION rdf.to_sparql(query text,
	server text DEFAULT NULL, base text DEFAULT NULL, bindings jsonb DEFAULT NULL,
	language text DEFAULT 'sparql', entailment text DEFAULT 'simple',
	default_graphs text[] DEFAULT NULL, named_graphs text[] DEFAULT NULL)
RETURNS text
AS 'MODULE_PATHNAME', 'rdf_to_sparql' LANGUAGE C STABLE COST 1000;

COMMENT ON FUNCTION rdf.to_sparql IS 'a query or an update, written out as SPARQL';

CREATE FUNCTION rdf.query_form(query text,
	server text DEFAULT NULL, base text DEFAULT NULL, bindings jsonb DEFAULT NULL,
	language text DEFAULT 'sparql', entailment text DEFAULT 'simple',
	default_graphs text[] DEFAULT NULL, named_graphs text[] DEFAULT NULL)
RETURNS text
AS 'MODULE_PATHNAME', 'rdf_query_form' LANGUAGE C STABLE COST 1000;

COMMENT ON FUNCTION rdf.query_form IS 'select, ask, construct or describe';

