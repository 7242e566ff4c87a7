"""Seeded mutation of small documents, for the parsers to survive."""
