"""The programs of the BigTest paper, for `harness generate` to work on."""
