"""The PySpark side of `harness generate`; see ``harness/protocol/generation.ts``."""
