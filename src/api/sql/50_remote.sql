CREATE FUNCTION rdf.get_endpoint_stats(
	OUT server text, OUT endpoint text, OUT requests bigint, OUT retries bigint,
	OUT failures bigint, OUT cache_hits bigint, OUT rows bigint, OUT bytes bigint,
	OUT wait_time double precision, OUT last_used_at timestamptz, OUT last_status integer)
RETURNS SETOF record
AS 'MODULE_PATHNAME', 'rdf_endpoint_stats' LANGUAGE C VOLATILE PARALLEL RESTRICTED;
COMMENT ON FUNCTION rdf.get_endpoint_stats() IS 'the rows of rdf.endpoint_stats';

CREATE VIEW rdf.endpoint_stats AS SELECT * FROM rdf.get_endpoint_stats();
COMMENT ON VIEW rdf.endpoint_stats IS 'HTTP traffic with each endpoint that the user may reach';
GRANT SELECT ON rdf.endpoint_stats TO PUBLIC;

CREATE FUNCTION rdf.reset_endpoint_stats() RETURNS void
AS 'MODULE_PATHNAME', 'rdf_reset_endpoint_stats' LANGUAGE C VOLATILE;
COMMENT ON FUNCTION rdf.reset_endpoint_stats() IS 'empties rdf.endpoint_stats for this database';
REVOKE ALL ON FUNCTION rdf.reset_endpoint_stats() FROM PUBLIC;

