"""The results that a glob matches, in the order of their periods."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from graphsumm_core.basics.errors import DamagedResultError
from graphsumm_core.basics.options.periods import is_number, period_in, place_in_time
from graphsumm_core.engines.files.globs import fixed_start, has_wildcards, matcher
from graphsumm_core.results.result import Result
from graphsumm_core.running.runtime import Runtime
from graphsumm_core.storage.stored import find_stored


class _Member(NamedTuple):
    result: Result
    time: tuple[int, ...]
    """Empty if it has no period."""
    is_own: bool


def is_glob(previous: object, runtime: Runtime) -> bool:
    """A folder whose name merely looks like a glob means itself."""
    return isinstance(previous, str) and has_wildcards(previous) and not runtime.engine.storage.stat(previous)


def _period_by_glob(glob: str, path: str, runtime: Runtime) -> str | None:
    """The period of a path that need not exist yet, if the glob would match it."""
    storage = runtime.engine.storage
    folder, rest = fixed_start(glob.rstrip("/"))
    path = storage.absolute(path)
    above = path.rsplit("/", rest.count("/") + 1)[0]
    return _period_at_end(glob, path) if storage.are_same(above or "/", folder or ".") else None


def _period_at_end(glob: str, path: str) -> str | None:
    found = re.search(f"(?:^|/){matcher(fixed_start(glob.rstrip('/'))[1]).pattern}$", path)
    spans = [found.span(group) for group in range(1, found.re.groups + 1)] if found else []
    return period_in(path, [(start, stop) for start, stop in spans if start < stop])


def _are_numbered_alike(glob: str, paths: list[str]) -> bool:
    """The numbers in Jan-31 and Feb-01 give no order, since the text around them differs."""
    depth = fixed_start(glob.rstrip("/"))[1].count("/") + 1
    numbered = [path.split("/")[-depth:] for path in paths if is_number(_period_at_end(glob, path))]
    return len({re.sub("[0-9]+", "0", "/".join(names)) for names in numbered}) <= 1


class Series:
    """The results of one kind that a glob matches, seen from the night whose output is the folder `own`."""

    def __init__(self, glob: str, kind: str, own: str | None, period: str | None, runtime: Runtime) -> None:
        """`period` is the night's, if it was given. Otherwise its path may tell."""
        self._progress, storage = runtime.progress, runtime.engine.storage
        folders = [folder.path for folder in storage.glob(glob)]
        in_own_path = _period_by_glob(glob, own, runtime) if own else None
        numbers_give_the_order = _are_numbered_alike(
            glob, folders + ([storage.absolute(own)] if own and in_own_path else [])
        )

        def usable(found: str | None) -> str | None:
            return found if numbers_give_the_order or not is_number(found) else None

        self.period = usable(period or in_own_path)
        self._time = place_in_time(self.period or "")
        self._members: list[_Member] = []
        for folder in folders:
            try:
                stored = find_stored(storage, folder)
            except DamagedResultError as error:
                self._pass_over(error)
                continue
            if stored and stored.kind == kind:
                time = place_in_time(usable(stored.period or _period_at_end(glob, folder)) or "")
                is_own = own is not None and storage.are_same(folder, own)
                self._members.append(_Member(runtime.on_engine(stored), time, is_own))

    def previous(self, finished_before: float = math.inf) -> Result | None:
        """The latest whole result of an earlier period. The finishing time decides where a period is missing."""
        others = [one for one in self._members if not one.is_own and one.result.finished < finished_before]
        undated = [one for one in others if not one.time]
        if self._time:
            dated = [one for one in self._members if one.time and one.time < self._time]
        else:
            dated = [one for one in others if one.time]
        latest = [next(self._whole(sorted(some, key=_order, reverse=True)), None) for some in (dated, undated)]
        return max(filter(None, latest), key=lambda result: result.finished, default=None)

    def own_if_alone(self) -> Result | None:
        """The result in this night's own output, if the glob matches no other."""
        return next(self._whole(self._members), None) if all(one.is_own for one in self._members) else None

    def relatives(self) -> Iterator[Result]:
        """The result that this night had before, and the first one after it."""
        yield from self._whole([one for one in self._members if one.is_own])
        later = [one for one in self._members if self._time and one.time >= self._time and not one.is_own]
        if following := next(self._whole(sorted(later, key=_order)), None):
            yield following

    def _whole(self, members: list[_Member]) -> Iterator[Result]:
        for member in members:
            try:
                member.result.check_whole()
            except DamagedResultError as error:
                self._pass_over(error)
            else:
                yield member.result

    def _pass_over(self, error: DamagedResultError) -> None:
        self._progress.warn(f"{error} It is passed over.")


def _order(member: _Member) -> tuple[tuple[int, ...], float, str]:
    return member.time, member.result.finished, member.result.path
