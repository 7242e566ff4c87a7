-- The prefixes that queries and options may use without declaring them.
-- src/syntax/prefixes.c reads this table directly, through its primary key.

CREATE TABLE rdf.prefixes (
	prefix text COLLATE pg_catalog."C" PRIMARY KEY
		CONSTRAINT prefix_is_a_name_without_colon CHECK (prefix !~ '[][:space:]:<>?$#/"''(){}[]'),
	iri text NOT NULL
		CONSTRAINT iri_is_absolute_without_brackets
		CHECK (iri ~ E'^[A-Za-z][A-Za-z0-9+.-]*:[^\x01- <>"{}|^`\\\\]*$')
);

COMMENT ON TABLE rdf.prefixes IS 'prefixes that queries and options need not declare';

GRANT SELECT ON rdf.prefixes TO PUBLIC;

INSERT INTO rdf.prefixes (prefix, iri) VALUES
	('rdf', 'http://www.w3.org/1999/02/22-rdf-syntax-ns#'),
	('rdfs', 'http://www.w3.org/2000/01/rdf-schema#'),
	('xsd', 'http://www.w3.org/2001/XMLSchema#'),
	('owl', 'http://www.w3.org/2002/07/owl#'),
	('dc', 'http://purl.org/dc/elements/1.1/'),
	('dcat', 'http://www.w3.org/ns/dcat#'),
	('dct', 'http://purl.org/dc/terms/'),
	('dcterms', 'http://purl.org/dc/terms/'),
	('foaf', 'http://xmlns.com/foaf/0.1/'),
	('geo', 'http://www.opengis.net/ont/geosparql#'),
	('geof', 'http://www.opengis.net/def/function/geosparql/'),
	('prov', 'http://www.w3.org/ns/prov#'),
	('schema', 'https://schema.org/'), -- but see src/syntax/wiki.h
	('sd', 'http://www.w3.org/ns/sparql-service-description#'),
	('sdo', 'https://schema.org/'),
	('sh', 'http://www.w3.org/ns/shacl#'),
	('skos', 'http://www.w3.org/2004/02/skos/core#'),
	('vcard', 'http://www.w3.org/2006/vcard/ns#'),
	('void', 'http://rdfs.org/ns/void#'),
	-- Our own vector and full-text functions
	('fdw', 'urn:sparql_fdw:'),
	-- DBpedia, and the functions of Virtuoso, which serves it
	('dbo', 'http://dbpedia.org/ontology/'),
	('dbp', 'http://dbpedia.org/property/'),
	('dbr', 'http://dbpedia.org/resource/'),
	('dbc', 'http://dbpedia.org/resource/Category:'),
	('bif', 'bif:'),
	-- Wikidata
	('wd', 'http://www.wikidata.org/entity/'),
	('wds', 'http://www.wikidata.org/entity/statement/'),
	('wdv', 'http://www.wikidata.org/value/'),
	('wdt', 'http://www.wikidata.org/prop/direct/'),
	('wdtn', 'http://www.wikidata.org/prop/direct-normalized/'),
	('wdref', 'http://www.wikidata.org/reference/'),
	('wdno', 'http://www.wikidata.org/prop/novalue/'),
	('wdata', 'http://www.wikidata.org/wiki/Special:EntityData/'),
	('p', 'http://www.wikidata.org/prop/'),
	('ps', 'http://www.wikidata.org/prop/statement/'),
	('psv', 'http://www.wikidata.org/prop/statement/value/'),
	('psn', 'http://www.wikidata.org/prop/statement/value-normalized/'),
	('pq', 'http://www.wikidata.org/prop/qualifier/'),
	('pqv', 'http://www.wikidata.org/prop/qualifier/value/'),
	('pqn', 'http://www.wikidata.org/prop/qualifier/value-normalized/'),
	('pr', 'http://www.wikidata.org/prop/reference/'),
	('prv', 'http://www.wikidata.org/prop/reference/value/'),
	('prn', 'http://www.wikidata.org/prop/reference/value-normalized/'),
	('wikibase', 'http://wikiba.se/ontology#'),
	('bd', 'http://www.bigdata.com/rdf#'),
	('bds', 'http://www.bigdata.com/rdf/search#'),
	('gas', 'http://www.bigdata.com/rdf/gas#'),
	('hint', 'http://www.bigdata.com/queryHints#'),
	('mwapi', 'https://www.mediawiki.org/ontology#API/'),
	('mediawiki', 'https://www.mediawiki.org/ontology#'),
	('ontolex', 'http://www.w3.org/ns/lemon/ontolex#'),
	('cc', 'http://creativecommons.org/ns#');

-- A restore begins with the rows above, so a dump carries only how the table differs from them,
-- deletions included.  Triggers record each difference, and replay those that are restored.
CREATE TABLE rdf_store.prefix_changes (
	prefix text COLLATE pg_catalog."C" PRIMARY KEY,
	iri text -- NULL if the prefix was deleted
);

SELECT pg_catalog.pg_extension_config_dump('rdf_store.prefix_changes', '');

CREATE FUNCTION rdf_store.record_prefix_change() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	IF TG_OP = 'TRUNCATE' THEN
		INSERT INTO rdf_store.prefix_changes SELECT prefix, NULL FROM rdf.prefixes
		ON CONFLICT (prefix) DO UPDATE SET iri = NULL;
	ELSE
		INSERT INTO rdf_store.prefix_changes
		SELECT DISTINCT changed.prefix, p.iri
		FROM (VALUES (OLD.prefix), (NEW.prefix)) changed (prefix)
		LEFT JOIN rdf.prefixes p USING (prefix)
		WHERE changed.prefix IS NOT NULL
		ON CONFLICT (prefix) DO UPDATE SET iri = excluded.iri;
	END IF;
	RETURN NULL;
END
$$;

CREATE FUNCTION rdf_store.replay_prefix_change() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	IF NEW.iri IS NULL THEN
		DELETE FROM rdf.prefixes WHERE prefix = NEW.prefix;
	ELSE
		INSERT INTO rdf.prefixes VALUES (NEW.prefix, NEW.iri)
		ON CONFLICT (prefix) DO UPDATE SET iri = excluded.iri;
	END IF;
	RETURN NULL;
END
$$;

CREATE FUNCTION rdf_store.forget_plans() RETURNS trigger
LANGUAGE c AS 'MODULE_PATHNAME', 'rdf_forget_plans';

REVOKE ALL ON FUNCTION rdf_store.record_prefix_change, rdf_store.replay_prefix_change,
	rdf_store.forget_plans FROM PUBLIC;

CREATE TRIGGER forget_plans AFTER INSERT OR UPDATE OR DELETE OR TRUNCATE ON rdf.prefixes
FOR EACH STATEMENT EXECUTE FUNCTION rdf_store.forget_plans();

CREATE TRIGGER record_change AFTER INSERT OR UPDATE OR DELETE ON rdf.prefixes
FOR EACH ROW EXECUTE FUNCTION rdf_store.record_prefix_change();

CREATE TRIGGER record_truncate BEFORE TRUNCATE ON rdf.prefixes
FOR EACH STATEMENT EXECUTE FUNCTION rdf_store.record_prefix_change();

CREATE TRIGGER replay_change AFTER INSERT ON rdf_store.prefix_changes
FOR EACH ROW WHEN (pg_catalog.pg_trigger_depth() = 0)
EXECUTE FUNCTION rdf_store.replay_prefix_change();

ALTER TABLE rdf.prefixes ENABLE ALWAYS TRIGGER record_change,
	ENABLE ALWAYS TRIGGER record_truncate, ENABLE ALWAYS TRIGGER forget_plans;
ALTER TABLE rdf_store.prefix_changes ENABLE ALWAYS TRIGGER replay_change;

