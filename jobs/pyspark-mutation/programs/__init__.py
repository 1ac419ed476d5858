"""Small programs for `harness mutate` to work on."""
