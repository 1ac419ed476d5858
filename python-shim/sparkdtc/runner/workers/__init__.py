"""What Spark's Python workers need: an interpreter, the code, and a daemon to fork from."""
