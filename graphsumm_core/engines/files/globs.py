"""The patterns of paths, which mean the same on every file system.

`*` and `?` stand for any characters of a name and for one. `[0-4]` is one of a set, and `[!0]` or `[^0]` one outside
it. `{a,b}` is either text. A backslash makes the next character plain.
"""

import re
from fnmatch import translate

_TOKEN = re.compile(r"\\.|\*+|\[[!^]?\]?[^\]/]*\]|.", re.DOTALL)
_CHOICE = re.compile(r"(?<!\\)\{([^{}]*)\}")
_FRAME_OF_FNMATCH = re.compile(r"\(\?s:(.*)\)\\[Zz]", re.DOTALL)


def has_wildcards(pattern: str) -> bool:
    return bool(re.search(r"[*?\[{]", pattern))


def without_choices(pattern: str) -> list[str]:
    """A pattern for each way to choose within the braces."""
    choice = _CHOICE.search(pattern)
    if not choice:
        return [pattern]
    chosen = (pattern[: choice.start()] + text + pattern[choice.end() :] for text in choice[1].split(","))
    return [plain for one in chosen for plain in without_choices(one)]


def matcher(pattern: str) -> re.Pattern[str]:
    """Each wildcard, and each choice in braces, is a group."""
    pieces = _CHOICE.split(pattern)
    plain, choices = pieces[::2], [f"({'|'.join(map(_expression, texts.split(',')))})" for texts in pieces[1::2]]
    return re.compile("".join(_expression(text) + choice for text, choice in zip(plain, [*choices, ""], strict=True)))


def _expression(pattern: str) -> str:
    return "".join(map(_of_token, _TOKEN.findall(pattern)))


def _of_token(token: str) -> str:
    if token.startswith("*"):
        return "([^/]*)"
    if token == "?":
        return "([^/])"
    if token.startswith("[") and len(token) > 1:
        return _FRAME_OF_FNMATCH.sub(r"(\1)", translate(token.replace("[^", "[!", 1)))
    return re.escape(token[-1])


def fixed_start(pattern: str) -> tuple[str, str]:
    """The folders before the first wildcard, with their last slash, and the rest."""
    before = re.split(r"[*?\[{\\]", pattern)[0]
    cut = before.rfind("/") + 1
    return pattern[:cut], pattern[cut:]
