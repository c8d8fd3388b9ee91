"""Writing what other programs read, a file or a folder of parts, so that it appears only when it is whole."""

import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.paths import check_not_a_table
from graphsumm_core.engines.files.storage import Storage
from graphsumm_core.storage.commit import check_outside_results

SUCCESS = "_SUCCESS"
_SET_ASIDE = ".graphsumm-replaced"
_PART = re.compile(rf"\.?(part-[0-9]{{5}}.*|{SUCCESS}(\.crc)?)")


@contextmanager
def writing_file(storage: Storage, path: str, overwrite: bool) -> Iterator[str]:
    """Yields a path to write to, which takes the place of `path` once it is whole."""
    check_not_a_table(path, "This is written as a file", "Name a file, and use export for a table.")
    check_outside_results(storage, path)
    entry = storage.stat(path)
    if entry and (entry.is_folder or not overwrite):
        raise InputError(f"{path} is a folder." if entry.is_folder else f"{path} exists. `overwrite=True` replaces it.")
    with _draft_beside(storage, path) as draft:
        yield draft
        if entry:
            storage.copy_access(path, draft)
        storage.move(draft, path)


@contextmanager
def writing_parts(storage: Storage, path: str, overwrite: bool) -> Iterator[str]:
    """The same for a folder. Where renaming one is not atomic, `_SUCCESS` still comes last and goes first."""
    check_outside_results(storage, path)
    _settle(storage, path)
    entry, old = storage.stat(path), storage.children(path)
    if entry and not (entry.is_folder and all(_PART.fullmatch(file.name) and not file.is_folder for file in old)):
        raise InputError(f"{path} is neither empty nor a folder of parts, so it is left alone. Choose another output.")
    if old and not overwrite:
        raise InputError(f"{path} exists. `overwrite=True` replaces it.")
    with _draft_beside(storage, path) as draft:
        yield draft
        storage.delete(f"{draft}/{SUCCESS}")
        storage.delete(f"{draft}/.{SUCCESS}.crc")
        try:
            if entry:
                storage.copy_access(path, draft)
                if old:
                    for part in storage.children(draft):
                        storage.copy_access(old[-1].path, part.path)
                storage.delete(f"{path}/{SUCCESS}")
                storage.move(path, path + _SET_ASIDE)
                storage.write(f"{path}{_SET_ASIDE}/{SUCCESS}", b"")
            storage.move(draft, path)
            storage.write(f"{path}/{SUCCESS}", b"")
        finally:
            _settle(storage, path)


def _settle(storage: Storage, path: str) -> None:
    """Drop the parts that were set aside if the new ones are whole, and else bring them back. This can be repeated."""
    aside = path + _SET_ASIDE
    if not storage.stat(aside):
        return
    if not storage.stat(f"{path}/{SUCCESS}"):
        if storage.stat(f"{aside}/{SUCCESS}"):  # all the old parts got there, so any in place are new
            storage.delete(path)
            storage.delete(f"{aside}/{SUCCESS}")
        for file in storage.children(aside):
            storage.move(file.path, f"{path}/{file.name}")
        storage.write(f"{path}/{SUCCESS}", b"")
    storage.delete(aside)


@contextmanager
def _draft_beside(storage: Storage, path: str) -> Iterator[str]:
    """A new name. That name with `.parts` added is for scratch."""
    folder, _, name = storage.absolute(path).rpartition("/")
    for stale in storage.children(folder or "/"):  # left by a run that was killed
        if re.fullmatch(re.escape(name) + r"\.[0-9a-f]{8}\.partial(\.parts)?", stale.name):
            storage.delete(stale.path)
    draft = f"{path}.{uuid.uuid4().hex[:8]}.partial"
    try:
        yield draft
    finally:
        storage.delete(draft)
        storage.delete(f"{draft}.parts")
