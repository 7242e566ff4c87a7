"""Whole requests, from query text to result text, with varied constants; medians."""

from .comparison import compare


def run(bench):
    compare(bench)
