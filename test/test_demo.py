"""scripts/demo, as a new user runs it."""

import re
import subprocess
from pathlib import Path

import pytest

from support import ROOT
from support.endpoint import Endpoint

PLANETS = '@prefix : <http://example.org/> . :mars a :Planet ; :name "Mars" ; :moons 2 .'


def demo(*arguments, input=""):
    return subprocess.run([ROOT / "scripts" / "demo", *arguments], input=input, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=120)


def output_of(*arguments, **options):
    done = demo(*arguments, **options)
    assert done.returncode == 0, done.stdout
    return done.stdout


def test_example_then_shell_then_nothing_is_left():
    output = output_of("--shell", input="SELECT 'in ' || current_setting('data_directory');")
    assert re.search(r"Mary Shelley \| Frankenstein \| +7", output)
    assert re.search(r"SPARQL: SELECT .*/Book>.*/Author>", output, re.DOTALL)
    assert not Path(re.search(r"in (/\S+)/data", output)[1]).exists()


def test_real_vocabulary(shared):
    output = output_of(shared / "real" / "schemaorg-30.0.ttl")
    assert "Loaded 17,949 triples" in output
    assert "from SQL" in output and "SPARQL: SELECT" in output


@pytest.mark.parametrize("name, content, expected", [
    ("it's mine.nt", '<a:s> <a:p> "classless" .', "classless"),
    ("named.trig", "<a:g> { <a:s> a <http://example.org/Moon> ; <a:name> 'Phobos' }", "Phobos"),
])
def test_private_file(tmp_path, name, content, expected):
    path = tmp_path / name
    path.write_text(content)
    path.chmod(0o600)
    assert expected in output_of(path)


def test_endpoint(oxigraph):
    oxigraph.load(PLANETS)
    output = output_of(oxigraph.url)
    assert "Mars" in output and "Remote SPARQL" in output


def test_url_of_a_document(db):
    db.execute("SELECT rdf.load_data(%s, 'turtle')", [PLANETS])
    with Endpoint(db.dsn) as endpoint:
        output = output_of(f"{endpoint.root}/store?default")
    assert "Loaded 3 triples" in output and "Mars" in output


def test_mistakes(tmp_path):
    (tmp_path / "bad.ttl").write_text("<a:s> <a:p> .")
    for argument, words in (("--what", "--help"), (tmp_path / "absent.ttl", "readable file"),
                            (tmp_path / "bad.ttl", "line 1")):
        done = demo(argument)
        assert done.returncode != 0 and words in done.stdout
