"""Each module adds the mutations of some operators to a `Module`."""
