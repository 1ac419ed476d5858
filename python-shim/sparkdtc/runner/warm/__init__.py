"""The warm driver: a Python that stays beside its JVM, and forks a child for each run."""
