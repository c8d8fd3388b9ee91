"""A message names an option as its reader would write it: as a keyword, a flag or a pipeline key.

Messages are written for Python, with the option in backticks and with its equals sign. So an error is right for a
program wherever it is raised, even on an executor. The command line and pipelines reword it as they show it.

    In the code and in Python    On the command line    In a pipeline
    `weights=`                   --weights              `weights`
    `header=False`               --no-header            `header = false`
    `columns=[1, 2]`             --columns 1,2          `columns = [1, 2]`
"""

import ast
import json
import re
import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

Wording = Callable[[str], str]
_QUOTED = r"'(?:[^'\\]|\\.)*'" + "|" + r'"(?:[^"\\]|\\.)*"'
_MENTION = re.compile(rf"""`([a-z_]+)=((?:{_QUOTED}|[^`'"])*)`""")
_APOSTROPHE = "'"
"""shlex would quote it in a way that is hard to read."""
_IRREGULAR_FLAGS = {"personalization": "--personalize"}
_IRREGULAR_OFF_FLAGS = {"directed": "--undirected"}


def counted(number: int, noun: str) -> str:
    """Such as "1 edge" and "2,000 edges"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def flag_for(name: str) -> str:
    return _IRREGULAR_FLAGS.get(name, "--" + name.replace("_", "-"))


def off_flag_for(name: str) -> str:
    return _IRREGULAR_OFF_FLAGS.get(name, "--no-" + name.replace("_", "-"))


def with_keywords(message: str) -> str:
    return message


def with_flags(message: str) -> str:
    return _reworded(message, _as_flag)


def with_pipeline_keys(message: str) -> str:
    return _reworded(message, _as_pipeline_key)


def _reworded(message: str, spell: Callable[[str, Any], str]) -> str:
    def respelled(mention: re.Match[str]) -> str:
        name, literal = mention.groups()
        try:
            return spell(name, ast.literal_eval(literal) if literal else None)
        except (ValueError, SyntaxError, TypeError):  # not ours, but a user's text that looks like it
            return mention[0]

    return _MENTION.sub(respelled, message)


def _as_flag(name: str, value: Any) -> str:
    if value is None or value is True:
        return flag_for(name)
    if value is False:
        return off_flag_for(name)
    if isinstance(value, dict):
        return " ".join(_as_flag(name, f"{key}={item}") for key, item in value.items())
    text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    return f"{flag_for(name)} {json.dumps(text) if text == _APOSTROPHE else shlex.quote(text)}"


def _as_pipeline_key(name: str, value: Any) -> str:
    return f"`{name}`" if value is None else f"`{name} = {_as_toml(value)}`"


def _as_toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_as_toml(key)} = {_as_toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


_wording: ContextVar[Wording] = ContextVar("wording", default=with_keywords)


def readers_wording() -> Wording:
    """The wording for whoever started the current work."""
    return _wording.get()


@contextmanager
def worded(wording: Wording) -> Iterator[None]:
    """Use this wording for the work that starts within."""
    token = _wording.set(wording)
    try:
        yield
    finally:
        _wording.reset(token)
