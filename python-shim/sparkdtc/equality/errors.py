"""Wrong calls, which are never a pass and never a mismatch."""


class WrongUsage(ValueError):
    pass


class TooCostly(WrongUsage):
    MESSAGE = (
        "Too many rows differ only within the tolerance to find out whether they pair up. "
        "Give keys, so that rows are paired by them."
    )

    def __init__(self, message: str = MESSAGE) -> None:
        super().__init__(message)


NO_COLUMN_LEFT = "No column is left to compare. Ignore fewer, or compare the counts."
