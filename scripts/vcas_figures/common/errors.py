"""Failures that end in a message and an exit status, not a traceback."""


class Failure(Exception):
    """The request was sound, but could not be carried out."""

    status = 1


class UsageError(Failure):
    """The request is wrong, and nothing was run."""

    status = 2
