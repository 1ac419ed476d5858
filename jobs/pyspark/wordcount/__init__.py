"""Word count, as an RDD and as a DataFrame."""
