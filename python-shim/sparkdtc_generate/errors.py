"""What the command shows as the user's to mend."""


class UsageError(Exception):
    """Its message gives the cause, and then the next step."""
