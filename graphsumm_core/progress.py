"""Notes, progress bars and stage times. All of it goes to stderr."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property, partial
from typing import Any

from graphsumm_core.settings import redacted

Tell = Callable[[float], None]
SECONDS_BETWEEN_LOG_LINES = 5


class Progress:
    """Bars on a terminal, plain timestamped lines without one, and nothing when quiet."""

    def __init__(self, quiet: bool = True, silent: bool = False) -> None:
        """`silent` keeps warnings back too."""
        self.quiet, self._silent = quiet, silent
        self.seconds: dict[str, float] = {}
        self.notes: list[str] = []
        self.on_stage: Callable[[str], None] = lambda name: None

    @cached_property
    def _console(self) -> Any:
        from rich.console import Console

        return Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)

    def note(self, text: str) -> None:
        """Say something that also belongs in the result's manifest."""
        self.notes.append(redacted(text))
        self.say(text)

    def doubt(self, text: str) -> None:
        """A note that is said even when quiet."""
        self.notes.append(redacted(text))
        self.warn(text)

    def say(self, text: str) -> None:
        if not self.quiet:
            self.warn(text)

    def warn(self, text: str) -> None:
        """Say something even when quiet."""
        text = redacted(text)
        if self._silent:
            return
        if sys.stderr.isatty():
            self._console.print(text)
        else:
            print(f"{datetime.now().astimezone().isoformat(timespec='seconds')} {text}", file=sys.stderr, flush=True)

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        self.on_stage(name)
        self.say(f"{name} ...")
        start = time.perf_counter()
        yield
        self.seconds[name] = round(self.seconds.get(name, 0) + time.perf_counter() - start, 3)

    @contextmanager
    def meter(self, name: str) -> Iterator[Tell]:
        """Yields a function to call with the share that is done. It shows that, and an estimate of the time left."""
        estimate = _Estimate()
        if self.quiet or not sys.stderr.isatty():
            yield partial(self._log_share, name, estimate)
            return
        from rich import progress

        columns = progress.TextColumn(name), progress.BarColumn(), progress.TextColumn("{task.description}")
        with progress.Progress(*columns, console=self._console, transient=True) as bar:
            task = bar.add_task("", total=1)
            yield lambda share: bar.update(task, completed=share, description=estimate.in_words(share))

    def _log_share(self, name: str, estimate: "_Estimate", share: float) -> None:
        words = estimate.in_words(share)
        if time.monotonic() - estimate.last_line >= SECONDS_BETWEEN_LOG_LINES:
            self.say(f"{name}: {words}")
            estimate.last_line = time.monotonic()

    @contextmanager
    def announcing_compilation(self) -> Iterator[None]:
        from numba.core import event

        pending = ["Compiling kernels. This takes up to a minute, the first time only."]
        say = self.say

        class Announcer(event.Listener):
            def on_start(self, event: object) -> None:
                if pending:
                    say(pending.pop())

            def on_end(self, event: object) -> None:
                pass

        with event.install_listener("numba:compile", Announcer()):
            yield


class _Estimate:
    """Assumes that the work goes on at its pace so far. It is counted from the first share, since a run may resume."""

    def __init__(self) -> None:
        self.last_line = time.monotonic()
        self._first: tuple[float, float] | None = None

    def in_words(self, share: float) -> str:
        start, first_share = self._first = self._first or (time.monotonic(), share)
        if not first_share < share < 1:
            return f"{share:.0%} done"
        seconds = (time.monotonic() - start) * (1 - share) / (share - first_share)
        unit, length = ("h", 3600) if seconds > 7200 else ("min", 60) if seconds > 120 else ("s", 1)
        return f"{share:.0%} done, about {max(seconds / length, 1):.0f} {unit} left"
