"""Marks and blocks. The JVM keys and stores them, and calls back for a `fingerprint` of Python."""
