"""The streets of one mode as a graph, and the search for routes in it."""
