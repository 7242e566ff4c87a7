"""Random graphs and queries, on which every way of answering must agree."""
