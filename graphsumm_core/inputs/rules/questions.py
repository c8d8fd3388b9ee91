"""The refusal of an input that leaves questions open. A question is a sentence that names the option for its answer."""

import re
from collections.abc import Sequence

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.options.wording import counted
from graphsumm_core.inputs.rules.sheet import Sheet, column

VALUES_SHOWN = 3
LONGEST_SHOWN = 40
MOST_COLUMNS_SHOWN = 60
_QUOTED_ROW = re.compile(r""": ('([^'\\]|\\.)*'|"([^"\\]|\\.)*")(?=\.)""")


class OpenQuestions(InputError):
    def __init__(self, name: str, questions: Sequence[str], sheet: Sheet | None = None) -> None:
        self.questions, self.sheet = list(dict.fromkeys(questions)), sheet
        lines = [f"{name} leaves {counted(len(self.questions), 'question')} open."]
        lines += [f"{number}. {question}" for number, question in enumerate(self.questions, 1)]
        self.without_values = _QUOTED_ROW.sub("", "\n".join(lines))
        """For a record that is stored, since the columns that are never read may be private."""
        if columns := columns_shown(sheet):
            lines += ["These are its columns, with their first values:", *columns]
        super().__init__("\n".join(lines))

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        """Another process, such as a pool's, needs only the message."""
        return InputError, (str(self),)


def columns_shown(sheet: Sheet | None) -> list[str]:
    """A line for each column."""
    if not sheet:
        return []
    names = [shown(sheet.name_of(at)) if sheet.name_of(at) else "" for at in range(sheet.width)[:MOST_COLUMNS_SHOWN]]
    longest = max(map(len, names), default=0)
    return [
        f"{at + 1:4}  {name:{longest}}  {', '.join(map(shown, column(sheet.rows[:VALUES_SHOWN], at)))}".rstrip()
        for at, name in enumerate(names)
    ]


def shown(text: str) -> str:
    return repr(text if len(text) <= LONGEST_SHOWN else text[:LONGEST_SHOWN] + "...")
