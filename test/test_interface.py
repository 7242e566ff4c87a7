"""Every name that users have been promised exists, with its arguments and columns."""

import re

import pytest

from support import ROOT

QUERY_ARGUMENTS = "server base bindings language entailment"
FUNCTIONS = {
    **dict.fromkeys(["str", "lang", "datatype", "is_iri", "is_blank", "is_literal", "iri"], ""),
    "literal": "language datatype",
    **dict.fromkeys(["query", "rows", "ask", "construct", "parse"], f"query {QUERY_ARGUMENTS}"),
    "results": f"query format {QUERY_ARGUMENTS}",
    "explain": f"query run {QUERY_ARGUMENTS}",
    "update": "update server base bindings",
    "to_sparql": "query language",
    "load": "source graph format base",
    "load_data": "data format graph base",
    "dump": "format graph",
    "materialize_path": "name path graph",
    "schedule": "name every target source server graph",
    **dict.fromkeys(["drop_path", "unschedule", "run_job"], "name"),
    **dict.fromkeys(["maintain", "verify"], ""),
}
RELATIONS = {
    "quads": "subject predicate object graph",
    "prefixes": "prefix iri",
    "closures": "name path pairs is_current",
    "job_runs": "name started_at status rows error",
    **dict.fromkeys(["jobs", "graphs", "store_stats", "endpoint_stats", "progress"], ""),
}
PLANNING = ("batch_size page_size use_remote_estimate async_capable updatable fdw_startup_cost "
            "fdw_tuple_cost pushdown")
OPTIONS = {
    "CREATE SERVER s FOREIGN DATA WRAPPER sparql_fdw OPTIONS (%s)":
        "endpoint update_endpoint service dialect timeout connect_timeout retries max_connections "
        f"max_response_size proxy ca_file user_agent method format {PLANNING}",
    "CREATE USER MAPPING FOR PUBLIC SERVER rdf_local OPTIONS (%s)":
        "user password token sslcert sslkey",
    "CREATE FOREIGN TABLE t (a text) SERVER rdf_local OPTIONS (%s)":
        f"query class graph entailment language on_error {PLANNING}",
    "CREATE FOREIGN TABLE t (a text OPTIONS (%s)) SERVER rdf_local":
        "variable subject predicate kind language datatype",
    'IMPORT FOREIGN SCHEMA "default" FROM SERVER rdf_local INTO public OPTIONS (%s)':
        "graph language sample_size min_instances max_tables",
}


def valid_options(db, statement):
    """The options that the error for an unknown one lists."""
    hint = db.error(statement % "unknown_option 'x'").diag.message_hint
    return set(re.findall(r"\w+", hint.partition(":")[2]))


def settings(db):
    db.execute("LOAD 'sparql_fdw'")
    return set(db.column("SELECT name FROM pg_settings WHERE name LIKE 'sparql_fdw.%'"))


def test_functions(module_db):
    found = module_db.rows("SELECT proname, coalesce(proargnames, '{}') FROM pg_proc "
                           "WHERE pronamespace = 'rdf'::regnamespace")
    assert [name for name, wanted in FUNCTIONS.items()
            if not any(name == function and set(wanted.split()) <= set(arguments)
                       for function, arguments in found)] == []


@pytest.mark.parametrize("name", RELATIONS)
def test_relation(module_db, name):
    columns = ", ".join(f'"{column}"' for column in RELATIONS[name].split())
    assert module_db.rows(f"SELECT {columns} FROM rdf.{name} LIMIT 0") == []


@pytest.mark.parametrize("statement", OPTIONS,
                         ids=["server", "mapping", "table", "column", "import"])
def test_options(module_db, statement):
    assert set(OPTIONS[statement].split()) - valid_options(module_db, statement) == set()


def test_settings(module_db):
    assert {"sparql_fdw.allowed_urls", "sparql_fdw.naptime"} <= settings(module_db)


def test_installs_into_a_schema_beside_one_named_sparql(cluster):
    with cluster.create_database(extension=False) as db:
        db.execute("CREATE SCHEMA sparql; CREATE SCHEMA other; "
                   "CREATE EXTENSION sparql_fdw SCHEMA other")
        assert db.value("SELECT pg_typeof(rdf.iri('a:b'))::text") == "other.rdfterm"
        assert db.value("SELECT rdf.ask('ASK {}')") is True
        db.execute("DROP EXTENSION sparql_fdw")
        assert db.column("SELECT nspname FROM pg_namespace WHERE nspname LIKE 'rdf%'") == []


def test_installing_uses_no_function_that_was_left_in_its_schema(cluster):
    """One that takes text fits a quoted argument better than PostgreSQL's own may."""
    with cluster.create_database(extension=False) as db:
        decoys = db.column("""
            SELECT DISTINCT format('CREATE FUNCTION public.%I(%s) RETURNS %s LANGUAGE sql AS %L',
                proname, regexp_replace(oidvectortypes(proargtypes), 'name|regclass', 'text', 'g'),
                prorettype::regtype, format('SELECT NULL::%s', prorettype::regtype))
            FROM pg_proc
            WHERE proname IN ('convert_from', 'pg_has_role', 'pg_total_relation_size')""")
        db.execute(";".join(decoys) + "; CREATE EXTENSION sparql_fdw")
        assert db.column("""
            SELECT pg_describe_object(classid, objid, 0)
            FROM pg_depend JOIN pg_proc p ON refclassid = p.tableoid AND refobjid = p.oid
            WHERE pronamespace = 'public'::regnamespace AND probin IS NULL""") == []


def test_reference_has_every_name(module_db):
    functions = module_db.column(
        "SELECT 'rdf.' || proname FROM pg_proc WHERE pronamespace = 'rdf'::regnamespace "
        "AND proname !~ '^(rdfterm_|fdw_|get_|function_signature$)'")
    relations = module_db.column("SELECT 'rdf.' || relname FROM pg_class "
                                 "WHERE relnamespace = 'rdf'::regnamespace AND relkind <> 'i'")
    options = [name for statement in OPTIONS for name in valid_options(module_db, statement)]
    names = {*functions, *relations, *options, *settings(module_db)}
    listed = set(re.findall(r"`([\w.]+)[`(]", (ROOT / "docs" / "reference.md").read_text()))
    assert names - listed == set()
    assert {name for name in listed if name.startswith(("rdf.", "sparql_fdw."))} <= names
