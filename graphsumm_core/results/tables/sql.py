"""The little in which Spark SQL and DuckDB differ: quoting, recursion, and how Parquet is read."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping

from graphsumm_core.engines.files.storage import is_remote

_STORED = "stored_"


class Sql(ABC):
    whole_division: str

    def __init__(self, prefix: str) -> None:
        """The names of all views start with `prefix`, which has only letters, digits and underscores."""
        self._prefix = prefix

    @abstractmethod
    def text(self, value: str) -> str:
        """A literal that gives exactly this text."""

    @abstractmethod
    def view(self, name: str) -> str: ...

    @abstractmethod
    def closure(self, start: str, step: str, most_steps: int) -> str:
        """A SELECT of `start`, and of all that repeating `step` gives. In `step`, {} stands for the rows so far."""

    @abstractmethod
    def _reading(self, folder: str) -> str:
        """What follows a view's name, for the view to read this folder of Parquet files."""

    def stored(self, table: str) -> str:
        """The view of one of the result's own tables."""
        return self.view(_STORED + table)

    def script(self, location: str, tables: list[str], views: Mapping[str, str]) -> str:
        """Each view may use those before it."""
        bodies = {self.stored(table): self._reading(f"{location}/{table}") for table in tables}
        bodies |= {self.view(name): f"AS\n{select}" for name, select in views.items()}
        return "\n".join(f"CREATE OR REPLACE TEMPORARY VIEW {name} {body};\n" for name, body in bodies.items())


class SparkSql(Sql):
    whole_division = "DIV"

    def text(self, value: str) -> str:
        """Spark fills in ${...} even within quotes, and programs split a script at `;`. So those go by their codes."""
        return "'" + re.sub(r"""[\\'"`$;\x00-\x1f]""", lambda mark: f"\\u{ord(mark[0]):04x}", value) + "'"

    def view(self, name: str) -> str:
        return f"`{self._prefix}{name}`"

    def closure(self, start: str, step: str, most_steps: int) -> str:
        """Spark has recursion only from 4.1 on, so the steps are written out."""
        levels = [f"level_0 AS ({start})"]
        for k in range(most_steps):
            levels.append(f"level_{k + 1} AS (SELECT * FROM level_0 UNION ALL {step.format(f'level_{k}')})")
        return "WITH " + ",\n  ".join(levels) + f"\nSELECT * FROM level_{most_steps}"

    def _reading(self, folder: str) -> str:
        """Hadoop cannot glob a path that has a colon, so escaping the signs of a glob would not do."""
        return f"USING parquet OPTIONS (path {self.text(folder)}, __globPaths__ 'false')"


class DuckDbSql(Sql):
    whole_division = "//"

    def text(self, value: str) -> str:
        """Control characters go by their codes, so that none steers a terminal or starts a line of the script."""
        pieces = re.split(r"([\x00-\x1f])", value.replace("'", "''"))
        return " || ".join(f"chr({ord(piece)})" if k % 2 else f"'{piece}'" for k, piece in enumerate(pieces))

    def view(self, name: str) -> str:
        return f'"{self._prefix}{name}"'

    def closure(self, start: str, step: str, most_steps: int) -> str:
        return f"WITH RECURSIVE reached AS (\n  {start}\n  UNION ALL {step.format('reached')}\n)\nSELECT * FROM reached"

    def _reading(self, folder: str) -> str:
        path = re.sub("^s3[an]:", "s3:", folder) if is_remote(folder) else re.sub("^file:(//)?", "", folder)
        files = re.sub(r"[*?\[]", r"[\g<0>]", path) + "/*.parquet"
        return f"AS SELECT * FROM read_parquet({self.text(files)}, hive_partitioning = false)"


DIALECTS: dict[str, type[Sql]] = {"duckdb": DuckDbSql, "spark": SparkSql}
