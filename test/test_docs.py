"""The SQL examples in the README and docs/ run, and the links between the pages lead somewhere."""

import re

import pytest

from support import ROOT
from support.process import refusing_url

PAGES = [pytest.param(path, id=path.name)
         for path in (*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md")))]
EXAMPLE = re.compile(r"(<!-- not run -->\s*)?^ *```sql\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
CODE = re.compile(r"```.*?```|`[^`\n]*`", re.DOTALL)
LINK = re.compile(r"\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)")


def examples(page):
    return "".join(sql for is_marked, sql in EXAMPLE.findall(page.read_text()) if not is_marked)


@pytest.fixture(scope="module")
def own_cluster(make_module_cluster):
    """Examples make roles and change settings, which other tests should not meet.

    They also name real hosts. The proxy makes an example fail if it tries to reach one.
    """
    with refusing_url() as proxy:
        yield make_module_cluster({"sparql_fdw.proxy": proxy}, preload=True)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(*page.values)])
def test_examples_run(own_cluster, page):
    script = examples(page)
    db = own_cluster.create_database(extension="CREATE EXTENSION sparql_fdw" not in script)
    try:
        db.psql(script)
    finally:
        db.close()
        own_cluster.check_log()
        with own_cluster.connect() as admin:
            admin.execute(f"DROP DATABASE {db.name} WITH (FORCE)")
            for role in admin.column("SELECT oid::regrole FROM pg_roles WHERE oid >= 16384"):
                admin.execute(f"DROP OWNED BY {role}; DROP ROLE {role}")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    broken = []
    for name, anchor in LINK.findall(CODE.sub("", page.read_text())):
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{name}#{anchor}")
    assert broken == []
