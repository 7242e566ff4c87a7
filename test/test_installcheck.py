"""The pg_regress tests in sql/ and expected/, through `make installcheck`."""

import subprocess

from support import ROOT
from support.installation import PG_CONFIG


def test_installcheck(cluster, tmp_path):
    done = subprocess.run(
        ["make", "-C", ROOT, "installcheck", f"PG_CONFIG={PG_CONFIG}",
         f"EXTRA_REGRESS_OPTS=--outputdir={tmp_path}"],
        env=cluster.environment(), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    differences = tmp_path / "regression.diffs"
    assert done.returncode == 0, done.stdout + (
        differences.read_text() if differences.exists() else "")
    assert "tests passed" in done.stdout
