-- The whole local store.  docs/storage.md describes the rows; only the library writes them.
CREATE TABLE rdf_store.blocks (
	key bytea PRIMARY KEY,
	data bytea NOT NULL
) WITH (
	toast_tuple_target = 8160,	-- whatever fits on a page stays there, uncompressed
	autovacuum_vacuum_scale_factor = 0.02
);

-- No plan needs statistics, and ANALYZE would hold its sample of 30,000 whole blocks in memory.
ALTER TABLE rdf_store.blocks ALTER key SET STATISTICS 0, ALTER data SET STATISTICS 0;

DO $$
BEGIN
	ALTER TABLE rdf_store.blocks ALTER data SET COMPRESSION lz4;
EXCEPTION WHEN feature_not_supported THEN
	NULL;	-- a server built without lz4 compresses long literals with pglz
END
$$;

SELECT pg_catalog.pg_extension_config_dump('rdf_store.blocks', '');

CREATE TABLE rdf_store.closures (
	id integer NOT NULL,
	name text COLLATE "C" PRIMARY KEY,
	path text NOT NULL,
	step text NOT NULL,
	graph text,
	predicates text[] NOT NULL,
	status "char" NOT NULL,
	pairs bigint NOT NULL,
	refreshed_at timestamptz,
	error text
);

SELECT pg_catalog.pg_extension_config_dump('rdf_store.closures', '');

-- Anyone may call these functions and read these views: they check the privileges on rdf.quads.

CREATE FUNCTION rdf_store.graph_list(OUT graph text, OUT quads bigint) RETURNS SETOF record
	AS 'MODULE_PATHNAME', 'rdf_graph_list' LANGUAGE C STABLE;

CREATE VIEW rdf.graphs AS SELECT * FROM rdf_store.graph_list();
COMMENT ON VIEW rdf.graphs IS 'the named graphs of the local store';

CREATE FUNCTION rdf_store.summary(
	OUT quads bigint, OUT named_graphs bigint, OUT predicates bigint, OUT terms bigint,
	OUT blocks bigint, OUT quad_bytes bigint, OUT dictionary_bytes bigint,
	OUT closure_bytes bigint, OUT changes_since_upkeep bigint)
	AS 'MODULE_PATHNAME', 'rdf_store_summary' LANGUAGE C STABLE;

CREATE VIEW rdf.store_stats AS
	SELECT *, pg_catalog.pg_total_relation_size('rdf_store.blocks') AS total_bytes
	FROM rdf_store.summary();
COMMENT ON VIEW rdf.store_stats IS 'the size of the local store';

CREATE FUNCTION rdf_store.predicate_list(
	OUT predicate text, OUT quads bigint, OUT subjects bigint, OUT objects bigint)
	RETURNS SETOF record
	AS 'MODULE_PATHNAME', 'rdf_predicate_list' LANGUAGE C STABLE;

CREATE VIEW rdf.predicate_stats AS SELECT * FROM rdf_store.predicate_list();
COMMENT ON VIEW rdf.predicate_stats IS 'what the planner knows of each predicate';

CREATE FUNCTION rdf.verify() RETURNS boolean
	AS 'MODULE_PATHNAME', 'rdf_verify' LANGUAGE C;
COMMENT ON FUNCTION rdf.verify IS 'true if the local store is sound; otherwise raises an error';

CREATE FUNCTION rdf.materialize_path(name text, path text, graph text DEFAULT NULL) RETURNS bigint
	AS 'MODULE_PATHNAME', 'rdf_materialize_path' LANGUAGE C;
COMMENT ON FUNCTION rdf.materialize_path IS 'keeps the closure of a path; returns its pairs';

CREATE FUNCTION rdf.drop_path(name text) RETURNS void
	AS 'MODULE_PATHNAME', 'rdf_drop_path' LANGUAGE C;
COMMENT ON FUNCTION rdf.drop_path IS 'removes a closure';

CREATE FUNCTION rdf_store.closure_list(
	OUT name text, OUT path text, OUT pairs bigint, OUT is_current boolean, OUT graph text,
	OUT status text, OUT refreshed_at timestamptz, OUT error text)
	RETURNS SETOF record
	AS 'MODULE_PATHNAME', 'rdf_closure_list' LANGUAGE C STABLE;

CREATE VIEW rdf.closures AS SELECT * FROM rdf_store.closure_list();
COMMENT ON VIEW rdf.closures IS 'the materialized closures of paths';

GRANT SELECT ON rdf.graphs, rdf.store_stats, rdf.predicate_stats, rdf.closures TO PUBLIC;

