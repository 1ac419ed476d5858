"""Finds what each test depends on, for quick runs; see ``docs/quick.md``."""
