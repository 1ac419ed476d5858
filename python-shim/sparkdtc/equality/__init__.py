"""Equality assertions. They need no jar, and follow `scala-shim/src/equality` file by file."""
