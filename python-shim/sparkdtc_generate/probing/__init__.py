"""Puts probes into the project's code, in the driver and in the workers."""
