"""rdf.load and rdf.load_data, on files as people save them."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import tarfile
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.process import wait_until
from support.scripted_endpoint import ScriptedEndpoint
from w3c.compare import assert_same_graph
from w3c.runner import stored_statements
from w3c.terms import RDF, iri, literal, parse_turtle

NTRIPLES = """\
<http://example.org/café> <http://example.org/name> "Café ☕ 𝄞"@fr .
<http://example.org/café> <http://example.org/note> "two\\nlines" .
<http://example.org/café> <http://example.org/owner> _:someone .
"""
TURTLE = '''\
# A comment
@prefix : <http://example.org/> .
:café :name "Café ☕ 𝄞"@fr ;
    :note """two
lines""" ;
    :owner [] .
'''
RDFXML = """\
<?xml version="1.0" encoding="UTF-8"?>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://example.org/">
  <rdf:Description rdf:about="http://example.org/café">
    <name xml:lang="fr">Café ☕ 𝄞</name>
    <note>two
lines</note>
    <owner rdf:parseType="Resource"/>
  </rdf:Description>
</rdf:RDF>
"""
DOCUMENTS = {"nt": NTRIPLES, "ttl": TURTLE, "rdf": RDFXML}
LINE = "<http://example.org/s> <http://example.org/p> {} .\n"


def in_two_members(text):
    data = text.encode()
    return gzip.compress(data[:100]) + gzip.compress(b"") + gzip.compress(data[100:]) + bytes(9)


def byte_by_byte(data):
    """A read never goes past the end of a gzip member."""
    return b"".join(gzip.compress(bytes([byte])) for byte in data)


SAVINGS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16le": lambda text: codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
    "utf16be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf16le-unmarked": lambda text: text.encode("utf-16-le"),
    "utf16be-unmarked": lambda text: text.encode("utf-16-be"),
    "utf16-declared": lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16"),
    "utf32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no-final-newline": lambda text: text.rstrip().encode(),
    "blank-lines-around": lambda text: f"\n\n{text}\n \n".encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip-members": in_two_members,
    "gzip-utf16-crlf": lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-16")),
}


@pytest.fixture(params=["one process", "two processes"])
def tx(request, tx):
    """Only a large file would otherwise be parsed by a process of its own."""
    if request.param == "two processes":
        tx.execute("SET LOCAL min_parallel_table_scan_size = 0")
    return tx


def load_file(db, name, content, arguments=""):
    return db.value(f"SELECT rdf.load(%s{arguments})", [db.file(name, content)])


def error_of_file(db, name, content, arguments=""):
    return db.error(f"SELECT rdf.load(%s{arguments})", [db.file(name, content)])


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("extension", DOCUMENTS)
def test_saving_does_not_change_the_graph(tx, extension, saving):
    assert load_file(tx, f"data.{extension}", SAVINGS[saving](DOCUMENTS[extension])) == 3
    assert_same_graph(stored_statements(tx), parse_turtle(NTRIPLES))


@pytest.mark.parametrize("name", ["data", "DATA.TTL", "data.nt", "data.nq", "data.rdf", "data.txt",
                                  "data.ttl.gz", "data.json"])
@pytest.mark.parametrize("extension", DOCUMENTS)
def test_content_outranks_the_name(tx, extension, name):
    assert load_file(tx, name, DOCUMENTS[extension]) == 3
    assert_same_graph(stored_statements(tx), parse_turtle(NTRIPLES))


@pytest.mark.parametrize("document", [
    '<?editor mode="x"?>\n<e:C xmlns:e="urn:"/>', "<?x> a <urn:C> .", "<title> a <urn:C>.",
    "<body> a <urn:C>; a <urn:C>.\n", "<head> </p> <urn:C> ."])
def test_markup_is_told_from_a_relative_iri(tx, document):
    assert load_file(tx, "data", document) == 1
    assert stored_statements(tx)[0][2] == iri("urn:C")


@pytest.mark.parametrize("name", ["data.nt", "data.ttl", "data"])
@pytest.mark.parametrize("ending", ["<urn:s> <urn:p> <urn:o> <urn:g> .",
                                    "<urn:g> { <urn:s> <urn:p> <urn:o> }"])
def test_graphs_may_begin_late(tx, name, ending):
    assert load_file(tx, name, LINE.format('"x"') * 5000 + ending) == 2
    assert tuple(map(iri, ["urn:s", "urn:p", "urn:o", "urn:g"])) in stored_statements(tx)


@pytest.mark.parametrize("extension, triples", [("nt", 3), ("ttl", 4)])
def test_concatenated_files_with_byte_order_marks(tx, extension, triples):
    """The two owners are one blank node if they have a label, and two if they have none."""
    assert load_file(tx, "both", DOCUMENTS[extension].encode("utf-8-sig") * 2) == triples


def test_line_ends_that_belong_to_a_literal_stay(tx):
    load_file(tx, "data.ttl", LINE.format('"""a\r\nb"""'))
    assert stored_statements(tx)[0][2] == literal("a\r\nb")


@pytest.mark.parametrize("pack", [bytes, byte_by_byte])
@pytest.mark.parametrize("format", ["NULL", "'turtle'"])
@pytest.mark.parametrize("before, inside, after, expected", [
    ("\r\n", "\r\n", "", "\n"), ("\r", "\r", "", "\n"), (" ", "\r\n", "\r\n", "\n"),
    ("\r\n", "\r", "\r\n", "\r"), ("\n", "\r\n", "\r\n", "\r\n"), (" ", "\r\n", "\n", "\r\n")])
def test_the_first_line_end_outside_a_string_decides(tx, pack, format, before, inside, after,
                                                     expected):
    text = "x" * 300
    document = f'<urn:s> <urn:p> "{text}" .{before}<urn:s> <urn:p> """{inside}{text}""" .{after}'
    load_file(tx, "data.ttl", pack(document.encode()), f", format => {format}")
    assert {triple[2].text for triple in stored_statements(tx)} == {text, expected + text}


def test_declared_encoding_of_xml_is_honoured(tx):
    document = RDFXML.replace("UTF-8", "ISO-8859-1")
    load_file(tx, "data.rdf", document.encode("latin-1", "xmlcharrefreplace"))
    assert_same_graph(stored_statements(tx), parse_turtle(NTRIPLES))


def described(content, attributes="", doctype=""):
    return (f'{doctype}<rdf:Description xmlns:rdf="{RDF}" xmlns:e="urn:" rdf:about="urn:s" '
            f'{attributes}>{content}</rdf:Description>')


@pytest.mark.parametrize("document, expected", [
    (described("", 'xml:lang="EN" e:p="x"'), '<urn:s> <urn:p> "x"@en .'),
    (described('<e:p e:q="x"/>', 'xml:lang="en"'), '<urn:s> <urn:p> [ <urn:q> "x"@en ] .'),
    (described('<e:p rdf:resource="http://h/a/../b"/>'), "<urn:s> <urn:p> <http://h/a/../b> ."),
    (described('<e:p rdf:parseType="Literal"><b z="&lt;" e:a="" a=""><!--c--><?pi x?><e:i/></b>'
               "&amp;</e:p>"),
     """<urn:s> <urn:p> '<b xmlns:e="urn:" a="" z="&lt;" e:a=""><!--c--><?pi x?><e:i></e:i></b>"""
     f"&amp;'^^<{RDF}XMLLiteral> ."),
    (described('<e:p rdf:datatype="&u;t">&v;&v;</e:p><e:q rdf:resource="&v;"/>',
               doctype='<!DOCTYPE d [<!ENTITY u "urn:"><!ENTITY v "&u;a&amp;b">]>'),
     '<urn:s> <urn:p> "urn:a&burn:a&b"^^<urn:t> ; <urn:q> <urn:a&b> .'),
], ids=["language", "inherited-language", "absolute-iri", "xml-literal", "entities"])
def test_rdfxml_keeps_every_detail(tx, document, expected):
    load_file(tx, "data.rdf", document)
    assert_same_graph(stored_statements(tx), parse_turtle(expected))


@pytest.mark.parametrize("pack", [bytes, byte_by_byte])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_line_ends_in_xml_are_all_read_as_lf(tx, line_end, pack):
    text = "a line\n\n" * 100
    document = described(f"<e:p><![CDATA[{text}]]>&#13;\n</e:p>").replace("\n", line_end)
    load_file(tx, "data.rdf", pack(document.encode()))
    assert stored_statements(tx)[0][2] == literal(text + "\r\n")
    assert "at line 202," in str(error_of_file(tx, "data.rdf", pack(f"{document}<".encode())))


@pytest.mark.parametrize("comment", ["it's", "]>"])
def test_a_comment_among_entities_may_straddle_a_read(tx, comment):
    doctype = f'<!DOCTYPE d [<!ENTITY u "{"u" * 300}"><!-- {comment} --><!ENTITY v "x">]>'
    load_file(tx, "data.rdf", byte_by_byte(described("<e:p>&v;</e:p>", doctype=doctype).encode()))
    assert stored_statements(tx)[0][2] == literal("x")


def test_an_external_entity_is_neither_read_nor_dropped(tx):
    doctype = f'<!DOCTYPE d [<!ENTITY x SYSTEM "{tx.file("private.txt", "private")}">]>'
    error = error_of_file(tx, "data.rdf", described("<e:p>a&x;b</e:p>", doctype=doctype))
    assert "external entities are not allowed" in str(error)


@pytest.mark.parametrize("use", ["<e:p>%s</e:p>", '<e:p e:q="%s"/>'])
@pytest.mark.parametrize("text, levels, references", [
    ("x", 12, 1), ("", 12, 1), ("x" * 50000, 0, 50000), ("&e0;", 0, 1)],
    ids=["nested", "nested-empty", "repeated", "circular"])
def test_entities_cannot_blow_a_document_up(tx, use, text, levels, references):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(levels))
    document = described(use % (f"&e{levels};" * references),
                         doctype=f'<!DOCTYPE d [<!ENTITY e0 "{text}">{entities}]>')
    tx.execute("SET LOCAL statement_timeout = '20s'")
    assert error_of_file(tx, "data.rdf", document).pgcode == "22P02"


def test_a_text_value_is_already_decoded(tx):
    tx.execute("SELECT rdf.load_data(%s, 'rdfxml')", [RDFXML.replace("UTF-8", "ISO-8859-1")])
    assert_same_graph(stored_statements(tx), parse_turtle(NTRIPLES))


def archive(kind):
    buffer = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(buffer, "w") as file:
            file.writestr("data.nt", NTRIPLES)
    else:
        with tarfile.open(fileobj=buffer, mode="w:gz") as file:
            file.addfile(tarfile.TarInfo("data.nt"))
    return buffer.getvalue()


REFUSALS = {
    "Latin-1": TURTLE.encode("latin-1", "replace"),
    "Windows-1252": LINE.format('"“quoted”"').encode("cp1252"),
    "line 3, column 53: the text is not valid UTF-8": RDFXML.encode("latin-1", "replace"),
    "JSON-LD": '{"@context": {}, "@id": "urn:s"}',
    "JSON-LD or other JSON": ' [\n{"@id": "urn:s"}]',
    "is HTML": "<!DOCTYPE html>\n<html><body>Not found</body></html>",
    "HTML, which": '<?xml version="1.0"?><html xmlns="http://www.w3.org/1999/xhtml"></html>',
    "HTML": "<html>\n<head><title>502</title></head></html>",
    "HTML, which cannot": "<H1>Not found .</h1>",
    "HTML, which cannot be": "<html><body>Not found",
    "SPARQL result": '<sparql xmlns="http://www.w3.org/2005/sparql-results#"></sparql>',
    "xz": lzma.compress(NTRIPLES.encode()),
    "bzip2": bz2.compress(NTRIPLES.encode()),
    "zip archive": archive("zip"),
    "tar archive": archive("tar"),
    "gzip data is truncated": gzip.compress(NTRIPLES.encode())[:-4],
    "gzip data is damaged": gzip.compress(NTRIPLES.encode())[:-8] + bytes(8),
    "damaged": gzip.compress(NTRIPLES.encode()) + b"more text",
    "invalid UTF-16": NTRIPLES.encode("utf-16")[:-1],
    "RDF-star": "<< <urn:s> <urn:p> <urn:o> >> <urn:p> 1 .",
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_refusal_names_its_cause(tx, cause):
    error = error_of_file(tx, "data.ttl", REFUSALS[cause])
    assert cause in str(error) and "data.ttl" in str(error)
    assert error.pgcode[:2] in ("22", "0A")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("name, bad_line, place", [
    ("data.nt", '<urn:é> <urn:p> "x"', 'column 20: expected ".", found the end of the line'),
    ("data.nt", "<urn:é> <p> <urn:o> .", "column 9: expected an absolute IRI"),
    ("data.nt", "<urn:é> <urn:a b> <urn:o> .", "column 15: expected"),
    ("data", '<urn:é> <urn:p> "x\\q" .', "column 19: expected a valid escape"),
    ("data.ttl", "<urn:é> <urn:p> ex:o .", 'column 17: prefix "ex:" is not declared'),
    ("data.ttl", "<urn:é> <urn:p> 1, 2 3 .", 'column 22: expected ".", ";" or ",", found "3"'),
    ("data.ttl", "<urn:é> <urn:p> '''open", "column 17: the string that starts here never ends"),
])
def test_syntax_error_gives_its_place(tx, name, bad_line, place, line_end):
    good = LINE.format('"é"') * 6000
    error = error_of_file(tx, name, f"{good}{bad_line}\n{good}".replace("\n", line_end))
    assert f'{name}" at line 6001, {place}' in str(error)


@pytest.mark.parametrize("content, place", [
    ("\n<e:p>é</e:q>", "line 4, column 13: opening and ending tag mismatch"),
    ('\n<e:p rdf:about="urn:x"/>', "line 4, column 23: rdf:about is not allowed here"),
    ('\n<e:p rdf:resource="urn:a b"/>', 'line 4, column 28: "urn:a b" is not a valid IRI')])
def test_error_in_rdfxml_gives_its_place(tx, content, place):
    assert f'data.rdf" at {place}' in str(error_of_file(tx, "data.rdf",
                                                        "\n\n" + described(content)))


@pytest.mark.parametrize("encoding, content, code, problem", [
    ("UTF-8", "<![CDATA[\f]]>", "22P02", "line 4, column 15: the character U+000C is not allowed"),
    ("UTF-8", "<![CDATA[\xe9]]>", "22021", "line 4, column 15: the text is not valid UTF-8"),
    ("US-ASCII", "\xe9", "22021", "what follows is not in the declared encoding"),
    ("ISO-8859-3", "\xa5", "22021", "what follows is not in the declared encoding")])
def test_bad_character_in_rdfxml_is_blamed_rightly(tx, encoding, content, code, problem):
    filler = "<e:p>x</e:p>" * 5000
    document = described(f"{filler}\n\n<e:p>{content}</e:p>{filler}",
                         doctype=f'<?xml version="1.0" encoding="{encoding}"?>\n')
    error = error_of_file(tx, "data.rdf", document.encode("latin-1"))
    assert error.pgcode == code and problem in str(error)


def test_rdfxml_that_only_claims_to_be_utf16_fails_at_the_claim(tx):
    document = described("", doctype='<?xml version="1.0" encoding="UTF-16"?>\n')
    assert "line 1, column 38" in str(error_of_file(tx, "data.rdf", document))


def test_a_bad_byte_at_the_end_of_a_read_is_named(tx):
    document = f"@prefix : <urn:> . # {'x' * 300}\n:s :p é .\n:s :p 1 .".encode("latin-1")
    error = error_of_file(tx, "data.ttl", byte_by_byte(document))
    assert "line 2, column 7: byte 0xE9 is not valid UTF-8" in str(error)


def test_a_failed_load_leaves_nothing(module_db):
    lines = "".join(LINE.format(f'"{number}"') for number in range(30000))
    module_db.execute("SET maintenance_work_mem = '1MB'")
    error_of_file(module_db, "data.nt", lines + "oops", ", graph => 'urn:g'")
    assert module_db.column("SELECT rdf.dump('trig')") == []


@pytest.mark.parametrize("format, text", [("ntriples", TURTLE), ("turtle", RDFXML),
                                          ("rdfxml", TURTLE), ("turtle", "<urn:g> { }"),
                                          ("ntriples", LINE.format("<urn:o> <urn:g>"))])
def test_a_stated_format_is_enforced(tx, format, text):
    assert tx.error("SELECT rdf.load_data(%s, %s)", [text, format]).pgcode == "22P02"


@pytest.mark.parametrize("name", ["dump.nt", "dump"])
def test_bad_lines_can_be_skipped(tx, name):
    lines = [b"not RDF\n", LINE.format('"1"').encode(), LINE.format('"é"').encode("latin-1"),
             LINE.format('"open').encode(), LINE.format('"2" <urn:g>').encode(), b"<urn:cut"]
    assert load_file(tx, name, b"".join(lines), ", skip_bad_lines => true") == 2
    assert [notice.split(" at line ")[1][0] for notice in tx.notices] == list("1346")


def test_skipping_never_hides_a_turtle_document(tx):
    assert load_file(tx, "data.nt", TURTLE, ", skip_bad_lines => true") == 3
    error = error_of_file(tx, "data.ttl", TURTLE + "oops", ", skip_bad_lines => true")
    assert "line 7" in str(error)


def test_each_load_has_its_own_blank_nodes(tx):
    text = "_:genid1 <urn:p> [], _:b-1, _:1, _:genid1 ."
    assert [tx.value("SELECT rdf.load_data(%s, 'turtle')", [text]) for _ in range(2)] == [4, 4]
    assert len({triple[2] for triple in stored_statements(tx)}) == 8


def test_only_new_quads_count(tx):
    assert [load_file(tx, "a.nt", LINE.format('"x"') * 2) for _ in range(2)] == [1, 0]


def test_graph_takes_the_triples_that_name_none(tx):
    load_file(tx, "a.trig", "<urn:s> <urn:p> 1 . <urn:h> { <urn:s> <urn:p> 2 } <urn:empty> { }",
              ", graph => 'urn:g'")
    assert {(quad[2].text, quad[3].text) for quad in stored_statements(tx)} == {
        ("1", "urn:g"), ("2", "urn:h")}
    assert "<urn:empty> {" in tx.column("SELECT rdf.dump('trig')")


def test_many_graphs_are_one_write_and_empty_ones_are_kept(tx):
    graphs = "".join(f"<urn:g{n}> {{ <urn:s> <urn:p> {n} }} <urn:e{n}> {{}}\n" for n in range(2000))
    written = ("SELECT n_tup_ins + n_tup_upd FROM pg_stat_xact_all_tables "
               "WHERE relid = 'rdf_store.blocks'::regclass")
    before = tx.value(written)
    assert load_file(tx, "data.trig", "<urn:empty> {} " + graphs + "_:g {} <urn:g0> {}") == 2000
    assert tx.value(written) - before < 200
    assert tx.rows("SELECT quads, count(*) FROM rdf.graphs GROUP BY 1 ORDER BY 1") == [
        (0, 2002), (1, 2000)]


def test_base_defaults_to_the_file(tx):
    path = tx.file("my data.ttl", "<#s> <urn:p> <urn:o> .")
    tx.execute("SELECT rdf.load(%s), rdf.load(%s, base => 'http://example.org/x')", [path, path])
    assert {triple[0].text for triple in stored_statements(tx)} == {
        f"file://{path}#s".replace(" ", "%20"), "http://example.org/x#s"}
    assert '"base"' in str(tx.error("SELECT rdf.load_data('<s> <p> <o> .', 'turtle')"))


@pytest.mark.parametrize("call, code", [
    ("load('/nonexistent/data.ttl')", "58P01"), ("load('/')", "42809"), ("load(NULL)", "22004"),
    ("load_data('', 'jsonld')", "22023"), ("load_data('', 'csv')", "22023"),
    ("load_data('', 'turtle', graph => 'not an IRI')", "22"),
    ("load_data('', 'turtle', base => 'relative')", "22")])
def test_bad_arguments(tx, call, code):
    assert tx.error(f"SELECT rdf.{call}").pgcode.startswith(code)


@pytest.mark.parametrize("text", ["", "\n", "# nothing", "\ufeff"])
def test_an_empty_document_loads_nothing(tx, text):
    assert load_file(tx, "empty.ttl", text) == 0


def test_tokens_may_straddle_every_window(tx):
    statement = r'''<urn:s%d><urn:p>"""é "x" \u00e9\n""",-1.5e3,"> b"@en-GB,true,(),"7"^^<urn:t>.'''
    assert load_file(tx, "one-line.ttl", "".join(statement % n for n in range(30000))) == 180000
    assert tx.value("SELECT count(DISTINCT object) FROM rdf.quads") == 6


@pytest.mark.parametrize("document", [
    LINE.format('"%s"'), LINE.format("'''%s'''"), described("<e:p>%s</e:p>"),
    described("<e:p><![CDATA[%s]]></e:p>"), described("", 'e:p="%s"')],
    ids=["ntriples", "turtle", "rdfxml", "cdata", "attribute"])
def test_a_very_long_literal(tx, document):
    load_file(tx, "long", document % ("é > ab " * 1600000))
    assert tx.value("SELECT max(length(rdf.str(object))) FROM rdf.quads") == 11200000


def test_long_lists_load_and_endless_nesting_is_refused(tx):
    assert load_file(tx, "list.ttl", LINE.format("(" + "1 " * 50000 + ")")) == 100001
    assert error_of_file(tx, "deep.ttl", LINE.format("(" * 200000)).pgcode == "54001"


def test_a_url_loads_like_a_file_and_is_its_own_base(tx):
    with ScriptedEndpoint(gzip.compress("<#s> <urn:p> 'é' .".encode("utf-16"))) as server:
        assert tx.value("SELECT rdf.load(%s)", [server.url]) == 1
    assert stored_statements(tx) == [(iri(f"{server.url}#s"), iri("urn:p"), literal("é"))]


def test_privileges(db):
    role = db.create_role()
    user = db.connect(role)
    from_file = "SELECT rdf.load(%s)", [db.file("data.nt", NTRIPLES)]
    from_value = "SELECT rdf.load_data(%s, 'ntriples')", [NTRIPLES]
    assert user.error(*from_value).pgcode == "42501"
    db.execute(f"GRANT INSERT ON rdf.quads TO {role}")
    assert user.value(*from_value) == 3
    assert "pg_read_server_files" in str(user.error(*from_file))
    assert user.error("SELECT rdf.dump()").pgcode == "42501"
    db.execute(f"GRANT pg_read_server_files TO {role}")
    assert user.value(*from_file) == 1
    user.execute("BEGIN READ ONLY")
    assert user.error(*from_value).pgcode == "25006"


def test_a_load_shows_its_progress_and_can_be_cancelled(db):
    path = db.file("pipé.nt", "")
    os.unlink(path)
    os.mkfifo(path)
    loader, stranger = db.connect(), db.connect(db.create_role())
    progress = "SELECT pid, source, phase, quads_read, bytes_read FROM rdf.progress"
    expected = (loader.pid, path, "reading", 100, 100 * len(LINE.format('"x"')))
    with ThreadPoolExecutor() as pool:
        outcome = pool.submit(loader.error, "SELECT rdf.load(%s)", [path])
        with open(os.open(path, os.O_RDWR), "w") as pipe:
            pipe.write(LINE.format('"x"') * 100)
            pipe.flush()
            wait_until(lambda: expected in db.rows(progress), what="the load to show")
            assert stranger.rows(progress) == []
            db.execute("SELECT pg_cancel_backend(%s)", [loader.pid])
            assert outcome.result(30).pgcode == "57014"
    assert expected not in db.rows(progress)
    assert stored_statements(db) == []
