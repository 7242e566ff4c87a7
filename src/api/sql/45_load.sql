-- Loading and dumping the local store.

CREATE FUNCTION rdf.load(source text, graph text DEFAULT NULL, format text DEFAULT NULL,
                         base text DEFAULT NULL, skip_bad_lines boolean DEFAULT false)
RETURNS bigint AS 'MODULE_PATHNAME', 'rdf_load' LANGUAGE C VOLATILE;

COMMENT ON FUNCTION rdf.load IS 'loads a server file or a URL, and returns the quads added';

CREATE FUNCTION rdf.load_data(data text, format text DEFAULT NULL, graph text DEFAULT NULL,
                              base text DEFAULT NULL, skip_bad_lines boolean DEFAULT false)
RETURNS bigint AS 'MODULE_PATHNAME', 'rdf_load_data' LANGUAGE C VOLATILE;

COMMENT ON FUNCTION rdf.load_data(text, text, text, text, boolean)
IS 'loads a document given as text, and returns the quads added';

CREATE FUNCTION rdf.load_data(data bytea, format text DEFAULT NULL, graph text DEFAULT NULL,
                              base text DEFAULT NULL, skip_bad_lines boolean DEFAULT false)
RETURNS bigint AS 'MODULE_PATHNAME', 'rdf_load_data' LANGUAGE C VOLATILE;

COMMENT ON FUNCTION rdf.load_data(bytea, text, text, text, boolean)
IS 'loads a document given as the bytes of a file, and returns the quads added';

CREATE FUNCTION rdf.dump(format text DEFAULT 'nquads', graph text DEFAULT NULL)
RETURNS SETOF text AS 'MODULE_PATHNAME', 'rdf_dump' LANGUAGE C STABLE;

COMMENT ON FUNCTION rdf.dump IS 'the local store, or one graph, as the lines of a document';

-- src/load/progress.c fills these slots. PostgreSQL shows them to the role that is loading and to
-- pg_read_all_stats.
CREATE VIEW rdf.progress AS
SELECT p.pid,
       a.datname,
       nullif(rtrim(pg_catalog.convert_from(
           int8send(p.param11) || int8send(p.param12) || int8send(p.param13) ||
           int8send(p.param14) || int8send(p.param15) || int8send(p.param16) ||
           int8send(p.param17) || int8send(p.param18) || int8send(p.param19) ||
           int8send(p.param20), 'UTF8')), '') AS source,
       (ARRAY['waiting', 'reading', 'writing'])[p.param10] AS phase,
       p.param1 AS bytes_read,
       nullif(p.param2, 0) AS bytes_total,
       p.param3 AS quads_read,
       p.param4 AS lines_skipped,
       a.query_start AS started_at
FROM pg_stat_get_progress_info('COPY') p
LEFT JOIN pg_stat_activity a USING (pid)
WHERE p.param9 = x'524446'::bigint;

COMMENT ON VIEW rdf.progress IS 'the loads that are running';

GRANT SELECT ON rdf.progress TO PUBLIC;
