-- Background work.  Only the library reads and writes these tables.

-- A role, relation or server, by its OID and its name.  bgworker/reference.c says why.
CREATE TYPE rdf_store.reference;
CREATE FUNCTION rdf_store.reference_in(cstring) RETURNS rdf_store.reference
	AS 'MODULE_PATHNAME', 'rdf_reference_in' LANGUAGE C STABLE STRICT;
CREATE FUNCTION rdf_store.reference_out(rdf_store.reference) RETURNS cstring
	AS 'MODULE_PATHNAME', 'rdf_reference_out' LANGUAGE C STABLE STRICT;
CREATE TYPE rdf_store.reference (
	INPUT = rdf_store.reference_in, OUTPUT = rdf_store.reference_out, ALIGNMENT = double);

-- Zero if there was nothing of that name.
CREATE FUNCTION rdf_store.referent(rdf_store.reference) RETURNS oid
	AS 'MODULE_PATHNAME', 'rdf_referent' LANGUAGE C STABLE STRICT;

CREATE TABLE rdf_store.jobs (
	name text COLLATE "C" PRIMARY KEY,
	kind text NOT NULL CHECK (kind IN ('view', 'table', 'graph')),
	owner rdf_store.reference NOT NULL,
	every interval NOT NULL,
	target rdf_store.reference,
	source_table rdf_store.reference,
	source text,
	server rdf_store.reference,
	graph text
);

-- The name of a dropped role, table or server may have passed to another.
SELECT pg_catalog.pg_extension_config_dump('rdf_store.jobs', $$
	WHERE rdf_store.referent(owner) IN (SELECT oid FROM pg_catalog.pg_roles UNION ALL SELECT 0)
	  AND ARRAY[coalesce(rdf_store.referent(target), 0), coalesce(rdf_store.referent(source_table), 0)]
		  <@ ARRAY(SELECT oid FROM pg_catalog.pg_class UNION ALL SELECT 0)
	  AND coalesce(rdf_store.referent(server), 0)
		  IN (SELECT oid FROM pg_catalog.pg_foreign_server UNION ALL SELECT 0)
$$);

-- A job runs as its owner, and pg_write_all_data may write to any table.
CREATE FUNCTION rdf_store.check_job_owner() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	IF NOT pg_has_role(rdf_store.referent(NEW.owner), 'USAGE') THEN
		RAISE insufficient_privilege USING MESSAGE = format('must be owner of job "%s"', NEW.name);
	END IF;
	RETURN NEW;
END
$$;
REVOKE ALL ON FUNCTION rdf_store.check_job_owner FROM PUBLIC;

CREATE TRIGGER check_owner BEFORE INSERT OR UPDATE ON rdf_store.jobs
	FOR EACH ROW EXECUTE FUNCTION rdf_store.check_job_owner();
ALTER TABLE rdf_store.jobs ENABLE ALWAYS TRIGGER check_owner;

-- Not dumped: a restored job starts afresh, once the restore is over.
CREATE TABLE rdf_store.job_states (
	name text COLLATE "C" PRIMARY KEY REFERENCES rdf_store.jobs ON DELETE CASCADE,
	next_run timestamptz NOT NULL,
	failures integer NOT NULL DEFAULT 0,
	runs bigint NOT NULL DEFAULT 0,
	etag text,
	last_modified text,
	graph_digest bigint	-- when those two were noted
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
	SELECT j.name, j.kind, j.every, rdf_store.referent(j.target)::regclass AS target,
		   coalesce(rdf_store.referent(j.source_table)::regclass::text, j.source) AS source,
		   coalesce(f.srvname::text COLLATE "default", rdf_store.referent(j.server)::text) AS server,
		   j.graph, rdf_store.referent(j.owner)::regrole AS owner, s.next_run,
		   coalesce(s.failures, 0) AS failures,
		   r.started_at AS last_run, r.status AS last_status, r.error AS last_error
	FROM rdf_store.jobs j
		LEFT JOIN pg_catalog.pg_foreign_server f ON f.oid = rdf_store.referent(j.server)
		LEFT JOIN rdf_store.job_states s ON s.name = j.name
		LEFT JOIN rdf_store.job_runs r ON r.name = s.name AND r.run = s.runs
	WHERE pg_catalog.pg_has_role(rdf_store.referent(j.owner), 'USAGE');
COMMENT ON VIEW rdf.jobs IS 'the scheduled refreshes that you own';

CREATE VIEW rdf.job_runs WITH (security_barrier) AS
	SELECT r.name, r.started_at, r.status, r.rows, r.error, r.sqlstate, r.finished_at, r.run
	FROM rdf_store.job_runs r JOIN rdf_store.jobs j ON j.name = r.name
	WHERE pg_catalog.pg_has_role(rdf_store.referent(j.owner), 'USAGE');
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

