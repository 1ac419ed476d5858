"""Structured Streaming queries, each with a faulty twin where one is instructive."""
