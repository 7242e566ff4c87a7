-- Background work.  Only the library reads and writes these tables.

CREATE TABLE rdf_store.jobs (
	name text COLLATE "C" PRIMARY KEY,
	kind text NOT NULL CHECK (kind IN ('view', 'table', 'graph')),
	owner regrole NOT NULL,
	every interval NOT NULL,
	target regclass,
	source_table regclass,
	source text,
	server text,
	graph text
);

-- A dropped role or table leaves a number that would mean something else in another database.
SELECT pg_catalog.pg_extension_config_dump('rdf_store.jobs', $$
	WHERE owner IN (SELECT oid FROM pg_catalog.pg_roles)
	  AND (target IS NULL OR target IN (SELECT oid FROM pg_catalog.pg_class))
	  AND (source_table IS NULL OR source_table IN (SELECT oid FROM pg_catalog.pg_class))
$$);

-- Not dumped: a restored job starts afresh, once the restore is over.
CREATE TABLE rdf_store.job_states (
	name text COLLATE "C" PRIMARY KEY REFERENCES rdf_store.jobs ON DELETE CASCADE,
	next_run timestamptz NOT NULL,
	failures integer NOT NULL DEFAULT 0,
	runs bigint NOT NULL DEFAULT 0,
	etag text,
	last_modified text
);

CREATE FUNCTION rdf_store.note_restored_jobs() RETURNS trigger
	AS 'MODULE_PATHNAME', 'rdf_note_restored_jobs' LANGUAGE C;
REVOKE ALL ON FUNCTION rdf_store.note_restored_jobs FROM PUBLIC;

CREATE TRIGGER note_restore AFTER INSERT ON rdf_store.jobs
	FOR EACH STATEMENT EXECUTE FUNCTION rdf_store.note_restored_jobs();
ALTER TABLE rdf_store.jobs ENABLE ALWAYS TRIGGER note_restore;

CREATE TABLE rdf_store.job_runs (
	name text COLLATE "C" REFERENCES rdf_store.jobs ON DELETE CASCADE,
	run bigint,
	started_at timestamptz NOT NULL,
	finished_at timestamptz,
	status text NOT NULL,
	rows bigint,
	error text,
	sqlstate text,
	PRIMARY KEY (name, run)
);
CREATE INDEX job_runs_running ON rdf_store.job_runs (name) WHERE status = 'running';

CREATE VIEW rdf.jobs WITH (security_barrier) AS
	SELECT j.name, j.kind, j.every, j.target, coalesce(j.source_table::text, j.source) AS source,
		   j.server, j.graph, j.owner, s.next_run, coalesce(s.failures, 0) AS failures,
		   r.started_at AS last_run, r.status AS last_status, r.error AS last_error
	FROM rdf_store.jobs j
		LEFT JOIN rdf_store.job_states s ON s.name = j.name
		LEFT JOIN rdf_store.job_runs r ON r.name = s.name AND r.run = s.runs
	WHERE pg_catalog.pg_has_role(j.owner::oid, 'USAGE');
COMMENT ON VIEW rdf.jobs IS 'the scheduled refreshes that you own';

CREATE VIEW rdf.job_runs WITH (security_barrier) AS
	SELECT r.name, r.started_at, r.status, r.rows, r.error, r.sqlstate, r.finished_at, r.run
	FROM rdf_store.job_runs r JOIN rdf_store.jobs j ON j.name = r.name
	WHERE pg_catalog.pg_has_role(j.owner::oid, 'USAGE');
COMMENT ON VIEW rdf.job_runs IS 'the latest runs of your scheduled refreshes';

GRANT SELECT ON rdf.jobs, rdf.job_runs TO PUBLIC;

CREATE FUNCTION rdf.schedule(name text, every interval, target text DEFAULT NULL,
	source text DEFAULT NULL, server text DEFAULT NULL, graph text DEFAULT NULL) RETURNS void
	AS 'MODULE_PATHNAME', 'rdf_schedule' LANGUAGE C;
COMMENT ON FUNCTION rdf.schedule IS 'refreshes a materialized view, table or graph at an interval';

CREATE FUNCTION rdf.unschedule(name text) RETURNS void
	AS 'MODULE_PATHNAME', 'rdf_unschedule' LANGUAGE C STRICT;
COMMENT ON FUNCTION rdf.unschedule IS 'removes a scheduled refresh';

CREATE FUNCTION rdf.run_job(name text) RETURNS text
	AS 'MODULE_PATHNAME', 'rdf_run_job' LANGUAGE C STRICT;
COMMENT ON FUNCTION rdf.run_job IS 'runs a scheduled refresh now; returns its status';

CREATE FUNCTION rdf.maintain() RETURNS void
	AS 'MODULE_PATHNAME', 'rdf_maintain' LANGUAGE C;
COMMENT ON FUNCTION rdf.maintain IS 'refreshes closures and repacks the local store now';

CREATE FUNCTION rdf_store.wake_launcher() RETURNS void
	AS 'MODULE_PATHNAME', 'rdf_wake_launcher' LANGUAGE C;
REVOKE ALL ON FUNCTION rdf_store.wake_launcher FROM PUBLIC;
SELECT rdf_store.wake_launcher();

