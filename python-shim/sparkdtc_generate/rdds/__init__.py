"""Captures the operators of a function on RDDs, and follows rows through them."""
