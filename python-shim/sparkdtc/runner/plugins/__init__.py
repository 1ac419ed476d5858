"""The pytest plugins that `pytest_run` gives to each round."""
