"""A foreign scan of 300 MB of XML results, and of the same rows as JSON, against xmllint."""

from support.process import PeakMemory, run as run_program, scratch_directory
from support.scripted_endpoint import Reply, ScriptedEndpoint, create_server

from .harness import NotApplicable, megabytes, milliseconds, print_table, times

XML_SIZE = 300 * 2 ** 20
SAMPLE = "SELECT ?s ?p ?o { ?s ?p ?o } LIMIT 100000"
SCAN = "SELECT count(*), count(s), count(p), count(o) FROM stored"


def _write_documents(db):
    """Repeats a sample of the store's triples. Gives the path for each format, and the rows."""
    paths, repeats = {}, None
    for format, separator in (("xml", b"\n"), ("json", b",\n")):
        lines = db.value("SELECT rdf.results(%s, %s)", [SAMPLE, format]).encode().split(b"\n")
        is_row = [line.startswith((b"<result>", b'{"s"')) for line in lines]
        if not any(is_row):
            raise NotApplicable("it needs some triples")
        first, count = is_row.index(True), sum(is_row)
        rows = b"\n".join(lines[first:first + count])
        repeats = repeats or -(-XML_SIZE // len(rows))
        paths[format] = scratch_directory() / f"results.{format}"
        with paths[format].open("wb") as file:
            file.write(b"\n".join(lines[:first]) + rows)
            file.writelines([separator, rows] * (repeats - 1) + lines[first + count:])
    return paths, count * repeats


def run(bench):
    paths, rows = _write_documents(bench.db)
    xmllint = bench.median(lambda _: run_program(["xmllint", "--sax", "--noout", paths["xml"]]))
    table = [["xmllint --sax --noout", megabytes(paths["xml"].stat().st_size),
              milliseconds(xmllint), times(1), ""]]
    with ScriptedEndpoint() as server, bench.cluster.temporary_database() as db:
        name = create_server(db, server.url, dialect="standard")
        db.execute(f"CREATE FOREIGN TABLE stored (s text, p text, o text) SERVER {name} "
                   "OPTIONS (query 'SELECT ?s ?p ?o { ?s ?p ?o }', pushdown 'false')")
        for format, path in paths.items():
            server.script(Reply(path.read_bytes(), media_type=None))
            with db.connect() as fresh, PeakMemory(bench.cluster.process.pid) as memory:
                if fresh.rows(SCAN) != [(rows,) * 4]:
                    bench.fail(f"results: the {format} scan did not give {rows} rows")
            seconds = bench.median(lambda _: db.rows(SCAN))
            table.append([format.upper(), megabytes(path.stat().st_size), milliseconds(seconds),
                          times(seconds / xmllint), megabytes(memory.growth)])
    print_table([f"{rows:,} rows", "Size", "Time", "/ xmllint", "Peak over idle"], table)
