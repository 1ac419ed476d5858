"""What the ``harness`` command runs inside the driver: pytest or one job. Not public API."""
