"""Checks that includes point one way: a layer may include only the layers under it."""

import re
import sys
from pathlib import Path

# What each layer rests on directly. It may also use whatever those rest on.
LAYERS: dict[str, list[str]] = {
    "compat.h": [],
    "term": [],
    "algebra": ["term"],
    "syntax": ["algebra"],
    "functions": ["algebra"],
    "formats": ["term"],
    "store": ["term"],
    "remote": ["syntax", "formats"],
    "load": ["remote", "store"],
    "search": ["functions", "store"],
    "closure": ["syntax", "store"],
    "engine": ["load", "search", "closure"],
    "entail": ["engine"],
    "update": ["entail"],
    "fdw": ["update"],
    "bgworker": ["fdw"],
    "api": ["bgworker"],
    "endpoint": [],
}
INCLUDE = re.compile(r'#\s*include\s+"([^/"]+)/([^"]+)"')


def usable_from(layer: str) -> set[str]:
    return {layer}.union(*(usable_from(lower) for lower in LAYERS[layer]))


def faults(path: Path) -> list[str]:
    layer = path.parts[1] if path.parts[0] == "src" else path.parts[0]
    if layer not in LAYERS:
        return [f"{path}: add the layer {layer} to {sys.argv[0]}"]
    usable = usable_from(layer)
    found = []
    for number, line in enumerate(path.read_text().splitlines(), 1):
        match = INCLUDE.match(line)
        if match and match[1] == "..":
            found.append(f"{path}:{number}: write the path from src/")
        elif match and match[1] in LAYERS and match[1] not in usable:
            found.append(f"{path}:{number}: {layer} may not include {match[1]}/{match[2]}")
    return found


def main() -> int:
    paths = [Path(name) for name in sys.argv[1:] if name.startswith(("src/", "bgworker/"))]
    found = [fault for path in paths for fault in faults(path)]
    for fault in found:
        print(fault)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
