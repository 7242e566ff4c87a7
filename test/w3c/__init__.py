"""Reads test suites in the style of the W3C, and compares answers with theirs."""
