"""Writes what was recorded as a pytest file."""
