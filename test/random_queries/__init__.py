"""Random graphs and queries, for the parser and the engine."""
