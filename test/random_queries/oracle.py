"""Where Oxigraph 0.5 departs from the Recommendation, and so cannot be the judge."""

import re

from .generate import Tree, tree


def _drops_duplicates(piece):
    """It gives a pair once however many alternatives of a path link it."""
    return piece.kind == "path" and re.search(r"[|!]", str(piece))


def _misses_an_absent_constant(piece):
    """A path of length zero links a constant to itself even if the graph does not hold it."""
    parts = piece.parts
    return (len(parts) == 4 and getattr(parts[1], "kind", "") == "path"
            and re.search(r"[*?]\)", str(parts[1]))
            and not (parts[0].startswith("?") and parts[2].startswith("?")))


def _may_bind_what_exists_substitutes(piece):
    """The Recommendation gives that no meaning."""
    return re.match(r"\( (NOT )?EXISTS .*(BIND|VALUES|MINUS|SELECT)", str(piece))


def _leaks_outer_variables_into_exists(piece):
    """In a group that is joined to others, EXISTS must see only that group's own variables."""
    return piece.optional and str(piece).startswith("{") and "EXISTS" in str(piece)


def _is_evidently_empty_aggregate(piece):
    """Where it sees that a pattern can have no solution, it forgets the one empty group."""
    return piece.kind == "select" and re.match(r"SELECT \(.*(FILTER|VALUES|GRAPH)", str(piece))


def _pieces(query):
    return [query, *query.descendants()]


def is_trusted(query):
    counts_rows = re.search(r"COUNT|SUM|LIMIT", str(query))
    return not any(_misses_an_absent_constant(piece) or _may_bind_what_exists_substitutes(piece)
                   or _leaks_outer_variables_into_exists(piece)
                   or _is_evidently_empty_aggregate(piece)
                   or (counts_rows and _drops_duplicates(piece)) for piece in _pieces(query))


def as_comparable(query):
    """The query, or its distinct solutions where only those can be compared."""
    if any(map(_drops_duplicates, _pieces(query))):
        return tree("select", "SELECT DISTINCT * {", query, "}")
    return query


def with_graphs_spelt_out(piece, graphs):
    """It puts the variable of GRAPH into each triple pattern, so give it the standard's union."""
    if not isinstance(piece, Tree):
        return piece
    parts = [with_graphs_spelt_out(part, graphs) for part in piece.parts]
    if parts[:1] != ["GRAPH"]:
        return tree(piece.kind, *parts)
    _, name, group = parts
    nothing = f"{{ GRAPH {name} {group} FILTER(false) }}"
    if not name.startswith("?"):
        return tree("", *parts) if name in graphs else nothing
    branches = [f"{{ GRAPH {graph} {group} VALUES {name} {{ {graph} }} }}" for graph in graphs]
    return "{ " + " UNION ".join(branches or [nothing]) + " }"
