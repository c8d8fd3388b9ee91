"""The failures that reach users as a sentence, each with its exit code."""


class GraphsummError(Exception):
    """A run or a check failed."""

    exit_code = 1


class InputError(GraphsummError, ValueError):
    """The input or an option is wrong, and trying again will not help."""

    exit_code = 2


class DamagedResultError(InputError):
    """A part of a stored result is missing or altered."""


class ReplacedResultError(GraphsummError):
    """Another result has taken the place of the one that was opened."""


def first_few(names: list[str], most: int) -> str:
    """A list for a message."""
    return ", ".join(names if len(names) <= most else [*names[:most], "..."])
