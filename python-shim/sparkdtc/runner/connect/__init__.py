"""Runs tests and jobs as a client of a Spark Connect server."""
