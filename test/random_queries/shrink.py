"""Cuts a failing case down to one that a person can read."""

from .generate import Tree


def _smaller_trees(tree):
    yield from (inner for inner in tree.descendants() if tree.kind and inner.kind == tree.kind)
    for index, part in enumerate(tree.parts):
        if isinstance(part, Tree):
            before, after = tree.parts[:index], tree.parts[index + 1:]
            if part.optional:
                yield tree._replace(parts=before + after)
            for smaller in _smaller_trees(part):
                yield tree._replace(parts=(*before, smaller, *after))


def _smaller_lists(statements):
    size = len(statements)
    while size > 0:
        for start in range(0, len(statements), size):
            yield statements[:start] + statements[start + size:]
        size //= 2


def shrink(statements, query, fails):
    """A case that still fails(statements, query), from which no one piece can be taken."""
    while True:
        smaller = next((tree for tree in _smaller_trees(query) if fails(statements, tree)), None)
        if smaller is not None:
            query = smaller
            continue
        fewer = next((part for part in _smaller_lists(statements) if fails(part, query)), None)
        if fewer is None:
            return statements, query
        statements = fewer
