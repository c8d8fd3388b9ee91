"""What users give as an input or an output: a path, a URL, or the name of a Spark table."""

import os
import re
from typing import Any

from graphsumm_core.basics.errors import InputError

TABLE_PREFIX = "table:"
"""Before a name, in place of a path: a table of the Spark session."""
LONGEST_VALUE_SHOWN = 80


def is_path(value: Any) -> bool:
    return isinstance(value, str) and not value.startswith(TABLE_PREFIX)


def checked_path(name: str, value: Any) -> str:
    """The path as a string. `name` is what a message calls it."""
    path = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(path, str):
        raise InputError(f"{name} must be a path, not {repr(value)[:LONGEST_VALUE_SHOWN]}.")
    if not path:
        raise InputError("A path is empty. Is a variable unset?")
    return str(path)


def check_not_a_table(output: str, reason: str, advice: str) -> None:
    """`advice` may name the output as {table}."""
    if output.startswith(TABLE_PREFIX):
        raise InputError(f"{reason}, so its output cannot be {output}. {advice.format(table=output)}")


def redacted(text: str) -> str:
    """The text without the secrets that a URL can carry."""
    text = re.sub(r"(?<=://)[^/\s:@]*:[^\s@]*@", "", text)
    return re.sub(r"(?i)([?&;][\w.-]*(?:sig|token|secret|password|key|credential)[\w.-]*=)[^&\s]+", r"\1***", text)
