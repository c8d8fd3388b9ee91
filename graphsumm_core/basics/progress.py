"""Notes, progress bars and stage times. All of it goes to stderr, and the notes also go to Python's logging."""

import inspect
import logging
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property, partial
from typing import Any

from graphsumm_core.basics.options.declaring import OptionSet
from graphsumm_core.basics.options.wording import readers_wording, with_flags, with_keywords
from graphsumm_core.basics.paths import redacted

Tell = Callable[[float], None]
SECONDS_BETWEEN_LOG_LINES = 5
_logger = logging.getLogger("graphsumm")
_logger.addHandler(logging.NullHandler())  # or else logging would print each warning a second time


class Progress:
    """Bars on a terminal, plain timestamped lines without one, and nothing when quiet."""

    def __init__(self, quiet: bool = True, silent: bool = False) -> None:
        """`silent` keeps warnings back too."""
        self.quiet, self._silent = quiet, silent
        self._in_readers_words = readers_wording()
        self.seconds: dict[str, float] = {}
        self.notes: list[str] = []
        """For the manifest. They name options as flags, however the job was started."""
        self.on_stage: Callable[[str], None] = lambda name: None

    @cached_property
    def _console(self) -> Any:
        from rich.console import Console

        return Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)

    def note(self, text: str) -> None:
        """Say something that also belongs in the result's manifest."""
        self.notes.append(with_flags(redacted(text)))
        self.say(text)

    def doubt(self, text: str) -> None:
        """Give a warning that also belongs in the result's manifest."""
        self.notes.append(with_flags(redacted(text)))
        self.warn(text)

    def say(self, text: str) -> None:
        self._tell(logging.INFO, text, is_printed=not self.quiet)

    def warn(self, text: str) -> None:
        """Say something even when quiet."""
        self._tell(logging.WARNING, text, is_printed=True)

    def _tell(self, level: int, text: str, is_printed: bool) -> None:
        if self._silent:
            return
        text = self._in_readers_words(redacted(text))
        _logger.log(level, "%s", text)
        if not is_printed:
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


def warn_the_caller(text: str) -> None:
    """A warning about how graphsumm was called. A program gets it through `warnings`, at its own line."""
    if readers_wording() is not with_keywords:
        Progress().warn(text)
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(("graphsumm_core.", "contextlib")):
        frame, level = frame.f_back, level + 1
    _logger.warning("%s", text)
    warnings.warn(text, stacklevel=level)


def warn_of_unused(options: OptionSet, idle: Mapping[str, str]) -> None:
    """`idle` has the options that would have no effect, each with a phrase that says when. Defaults pass in silence."""
    for name in options.changed_options():
        if name in idle:
            warn_the_caller(f"`{name}=` has no effect {idle[name]}, so it is ignored.")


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
