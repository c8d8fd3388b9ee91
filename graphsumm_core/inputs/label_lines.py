"""A short list of nodes that a user wrote: one label a line, taken as it is."""

import re

from graphsumm_core.basics.errors import InputError


def label_lines(data: bytes) -> list[str]:
    """The lines that are not empty."""
    try:
        text = data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(f"The list of nodes is not UTF-8, at byte {error.start:,}.") from None
    return [line for line in re.split(r"\r\n?|\n", text) if line]
