"""What tests and benchmarks share: throwaway servers, and where things are."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"

# Set by scripts/sanitize. The sanitizers hold on to freed memory, so its use cannot be measured.
SANITIZED = bool(os.environ.get("SPARQL_FDW_SANITIZED"))
