-- SQL functions that SPARQL can call.

-- A function is kept by its qualified signature, since no OID survives a dump or pg_upgrade.
CREATE TABLE rdf.functions (
	iri text COLLATE "C" PRIMARY KEY,
	function text NOT NULL
);
COMMENT ON TABLE rdf.functions IS 'the SQL functions that SPARQL can call, by IRI';
SELECT pg_catalog.pg_extension_config_dump('rdf.functions', '');

CREATE FUNCTION rdf.function_signature(function regprocedure) RETURNS text
	AS 'MODULE_PATHNAME', 'rdf_function_signature' LANGUAGE C STABLE STRICT;
COMMENT ON FUNCTION rdf.function_signature IS
	'the name under which rdf.functions keeps a function; an error if SPARQL cannot call it';

CREATE FUNCTION rdf.register_function(iri text, function regprocedure) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	IF starts_with(iri, 'urn:sparql_fdw:') OR starts_with(iri, 'http://www.w3.org/2001/XMLSchema#')
	THEN
		RAISE reserved_name USING
			MESSAGE = format('the namespace of <%s> is kept for built-in functions', iri);
	END IF;
	INSERT INTO rdf.functions VALUES (rdf.str(rdf.iri(iri)), rdf.function_signature(function))
		ON CONFLICT ON CONSTRAINT functions_pkey DO UPDATE SET function = excluded.function;
END
$$;
COMMENT ON FUNCTION rdf.register_function IS 'lets SPARQL call a SQL function under an IRI';

CREATE FUNCTION rdf.unregister_function(iri text) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	DELETE FROM rdf.functions f WHERE f.iri = unregister_function.iri;
	IF NOT FOUND THEN
		RAISE undefined_object USING MESSAGE = format('no function is registered as <%s>', iri);
	END IF;
END
$$;
COMMENT ON FUNCTION rdf.unregister_function IS 'undoes rdf.register_function()';
