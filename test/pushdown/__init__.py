"""Random graphs, tables and SQL, for comparing foreign tables with ordinary copies."""
