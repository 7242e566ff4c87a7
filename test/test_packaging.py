"""The files for PGXN and Debian agree with each other and with the tree."""

import json
import re

from support import ROOT

META = json.loads((ROOT / "META.json").read_text())


def test_meta_has_what_pgxn_requires_and_names_real_files():
    assert {"name", "version", "abstract", "maintainer", "license", "meta-spec"} <= set(META)
    extension = META["provides"]["sparql_fdw"]
    assert (ROOT / extension["file"]).is_file() and (ROOT / extension["docfile"]).is_file()


def test_versions_agree():
    debian = re.search(r"\((.*?)\)", (ROOT / "debian" / "changelog").read_text())[1]
    control = re.search(r"default_version = '(.*)'", (ROOT / "sparql_fdw.control").read_text())[1]
    assert debian == META["version"] == META["provides"]["sparql_fdw"]["version"]
    assert debian.startswith(f"{control}.")


def test_debian_control_is_made_from_its_template():
    template, version, control = ((ROOT / "debian" / name).read_text()
                                  for name in ("control.in", "pgversions", "control"))
    assert control == template.replace("PGVERSION", version.strip())
