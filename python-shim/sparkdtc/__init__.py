"""Checkpoints for PySpark that outlive the JVM."""
