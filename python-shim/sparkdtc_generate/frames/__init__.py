"""Functions of DataFrames. The JVM follows their plans, and Python their UDFs."""
