-- The type rdfterm: one RDF term, without loss.

CREATE TYPE rdfterm;

CREATE FUNCTION rdfterm_in(cstring) RETURNS rdfterm
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdfterm_out(rdfterm) RETURNS cstring
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdfterm_recv(internal) RETURNS rdfterm
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdfterm_send(rdfterm) RETURNS bytea
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE TYPE rdfterm (
	INPUT = rdfterm_in, OUTPUT = rdfterm_out, RECEIVE = rdfterm_recv, SEND = rdfterm_send,
	INTERNALLENGTH = VARIABLE, STORAGE = extended
);
COMMENT ON TYPE rdfterm IS 'an IRI, literal or blank node, written as in N-Triples';

-- Equality is term identity. The order is that of SPARQL's ORDER BY, then of lexical forms.

CREATE FUNCTION rdfterm_eq(rdfterm, rdfterm) RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdfterm_ne(rdfterm, rdfterm) RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdfterm_lt(rdfterm, rdfterm) RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdfterm_le(rdfterm, rdfterm) RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdfterm_gt(rdfterm, rdfterm) RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdfterm_ge(rdfterm, rdfterm) RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdfterm_cmp(rdfterm, rdfterm) RETURNS integer
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdfterm_sortsupport(internal) RETURNS void
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdfterm_hash(rdfterm) RETURNS integer
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdfterm_hash_extended(rdfterm, bigint) RETURNS bigint
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdfterm_smaller(rdfterm, rdfterm) RETURNS rdfterm
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdfterm_larger(rdfterm, rdfterm) RETURNS rdfterm
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE OPERATOR = (
	LEFTARG = rdfterm, RIGHTARG = rdfterm, FUNCTION = rdfterm_eq,
	COMMUTATOR = =, NEGATOR = <>, RESTRICT = eqsel, JOIN = eqjoinsel, HASHES, MERGES
);
CREATE OPERATOR <> (
	LEFTARG = rdfterm, RIGHTARG = rdfterm, FUNCTION = rdfterm_ne,
	COMMUTATOR = <>, NEGATOR = =, RESTRICT = neqsel, JOIN = neqjoinsel
);
CREATE OPERATOR < (
	LEFTARG = rdfterm, RIGHTARG = rdfterm, FUNCTION = rdfterm_lt,
	COMMUTATOR = >, NEGATOR = >=, RESTRICT = scalarltsel, JOIN = scalarltjoinsel
);
CREATE OPERATOR <= (
	LEFTARG = rdfterm, RIGHTARG = rdfterm, FUNCTION = rdfterm_le,
	COMMUTATOR = >=, NEGATOR = >, RESTRICT = scalarlesel, JOIN = scalarlejoinsel
);
CREATE OPERATOR > (
	LEFTARG = rdfterm, RIGHTARG = rdfterm, FUNCTION = rdfterm_gt,
	COMMUTATOR = <, NEGATOR = <=, RESTRICT = scalargtsel, JOIN = scalargtjoinsel
);
CREATE OPERATOR >= (
	LEFTARG = rdfterm, RIGHTARG = rdfterm, FUNCTION = rdfterm_ge,
	COMMUTATOR = <=, NEGATOR = <, RESTRICT = scalargesel, JOIN = scalargejoinsel
);

CREATE OPERATOR CLASS rdfterm_ops DEFAULT FOR TYPE rdfterm USING btree AS
	OPERATOR 1 <, OPERATOR 2 <=, OPERATOR 3 =, OPERATOR 4 >=, OPERATOR 5 >,
	FUNCTION 1 rdfterm_cmp(rdfterm, rdfterm),
	FUNCTION 2 rdfterm_sortsupport(internal),
	FUNCTION 4 pg_catalog.btequalimage(oid);
CREATE OPERATOR CLASS rdfterm_ops DEFAULT FOR TYPE rdfterm USING hash AS
	OPERATOR 1 =,
	FUNCTION 1 rdfterm_hash(rdfterm),
	FUNCTION 2 rdfterm_hash_extended(rdfterm, bigint);

CREATE AGGREGATE min(rdfterm) (
	SFUNC = rdfterm_smaller, STYPE = rdfterm, COMBINEFUNC = rdfterm_smaller, SORTOP = <,
	PARALLEL = SAFE
);
CREATE AGGREGATE max(rdfterm) (
	SFUNC = rdfterm_larger, STYPE = rdfterm, COMBINEFUNC = rdfterm_larger, SORTOP = >,
	PARALLEL = SAFE
);

-- Casts to and from text go through the text form, as for any type: rdf.str() and rdf.literal()
-- are the other way. None is implicit, or any two of these types could be compared as terms.
DO $$
DECLARE
	native text;
BEGIN
	FOREACH native IN ARRAY ARRAY['bool', 'int2', 'int4', 'int8', 'numeric', 'float4', 'float8',
								  'date', 'time', 'timetz', 'timestamp', 'timestamptz', 'interval',
								  'bytea', 'uuid']
	LOOP
		EXECUTE pg_catalog.format($casts$
			CREATE FUNCTION rdfterm_to_%1$s(rdfterm) RETURNS pg_catalog.%1$I
				AS 'MODULE_PATHNAME', 'rdfterm_to_native'
				LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
			CREATE FUNCTION rdfterm_from_%1$s(pg_catalog.%1$I) RETURNS rdfterm
				AS 'MODULE_PATHNAME', 'rdfterm_from_native'
				LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
			CREATE CAST (rdfterm AS pg_catalog.%1$I) WITH FUNCTION rdfterm_to_%1$s AS ASSIGNMENT;
			CREATE CAST (pg_catalog.%1$I AS rdfterm) WITH FUNCTION rdfterm_from_%1$s AS ASSIGNMENT;
		$casts$, native);
	END LOOP;
END
$$;

CREATE FUNCTION rdf.str(term rdfterm) RETURNS text
	AS 'MODULE_PATHNAME', 'rdfterm_to_native' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rdf.str IS 'an IRI without brackets, a lexical form, or _:label';

CREATE FUNCTION rdf.lang(term rdfterm) RETURNS text
	AS 'MODULE_PATHNAME', 'rdfterm_lang' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rdf.lang IS 'the language tag of a literal, empty if it has none';

CREATE FUNCTION rdf.datatype(term rdfterm) RETURNS text
	AS 'MODULE_PATHNAME', 'rdfterm_datatype' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rdf.datatype IS 'the datatype IRI of a literal';

CREATE FUNCTION rdf.is_iri(term rdfterm) RETURNS boolean
	AS 'MODULE_PATHNAME', 'rdfterm_is_iri' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rdf.is_iri IS 'whether the term is an IRI';

CREATE FUNCTION rdf.is_blank(term rdfterm) RETURNS boolean
	AS 'MODULE_PATHNAME', 'rdfterm_is_blank' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rdf.is_blank IS 'whether the term is a blank node';

CREATE FUNCTION rdf.is_literal(term rdfterm) RETURNS boolean
	AS 'MODULE_PATHNAME', 'rdfterm_is_literal' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rdf.is_literal IS 'whether the term is a literal';

CREATE FUNCTION rdf.iri(iri text) RETURNS rdfterm
	AS 'MODULE_PATHNAME', 'rdfterm_iri' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rdf.iri IS 'the term for an IRI given without brackets';

CREATE FUNCTION rdf.literal(lexical text, language text DEFAULT NULL, datatype text DEFAULT NULL)
	RETURNS rdfterm
	AS 'MODULE_PATHNAME', 'rdfterm_literal' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION rdf.literal IS 'a literal, with a language or a datatype or neither';
