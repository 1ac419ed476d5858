"""The Python side of ``harness mutate``. Importing it loads neither PySpark nor ``sparkdtc``."""
