-- Full-text indexes on the literals of the local store, one for each text search configuration.

-- An index covers the dictionary's strings, and those with a language, up to these numbers.
CREATE TABLE rdf_store.text_indexes (
	id integer PRIMARY KEY,
	configuration text COLLATE "C" NOT NULL UNIQUE,
	last_string bigint NOT NULL,
	last_lang_string bigint NOT NULL
);

CREATE TABLE rdf_store.text_entries (
	index integer NOT NULL,
	term bigint NOT NULL,
	words tsvector	-- NULL for a literal that is too long
);
ALTER TABLE rdf_store.text_entries ALTER words SET STORAGE EXTERNAL;
ALTER TABLE rdf_store.text_entries REPLICA IDENTITY FULL;	-- or a publication would forbid DELETE
CREATE INDEX text_entries_words ON rdf_store.text_entries USING gin (words)
	WITH (gin_pending_list_limit = 65536);
CREATE INDEX text_entries_long ON rdf_store.text_entries (index) WHERE words IS NULL;

SELECT pg_catalog.pg_extension_config_dump('rdf_store.text_indexes', '');
SELECT pg_catalog.pg_extension_config_dump('rdf_store.text_entries', '');

CREATE FUNCTION rdf.create_text_index(configuration text DEFAULT 'simple') RETURNS void
	AS 'MODULE_PATHNAME', 'rdf_create_text_index' LANGUAGE C STRICT;
COMMENT ON FUNCTION rdf.create_text_index IS 'builds, or builds again, the index for text_match';

CREATE FUNCTION rdf.drop_text_index(configuration text DEFAULT 'simple') RETURNS void
	AS 'MODULE_PATHNAME', 'rdf_drop_text_index' LANGUAGE C STRICT;
COMMENT ON FUNCTION rdf.drop_text_index IS 'undoes rdf.create_text_index()';

REVOKE ALL ON FUNCTION rdf.create_text_index, rdf.drop_text_index FROM PUBLIC;

CREATE VIEW rdf.text_indexes AS SELECT configuration FROM rdf_store.text_indexes;
COMMENT ON VIEW rdf.text_indexes IS 'the text search configurations that have an index';
GRANT SELECT ON rdf.text_indexes TO PUBLIC;
