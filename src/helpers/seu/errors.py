"""The one error that users are meant to read."""


class SeuError(ValueError):
    """Bad input or a missing prerequisite. The message names the cause and the remedy."""
