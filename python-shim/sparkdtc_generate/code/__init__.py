"""Puts Python functions and values into the path language of ``harness/protocol/dataflow.ts``."""
