"""Writing a result so that a kill at any moment leaves the old one or the new one whole.

Tables are written under `_graphsumm/<run>/`. A manifest there is the commit: from then on readers take the new result,
and find each file either there or in place. Only then are the old files deleted and the new ones moved. Every step
after the commit can be repeated, so the next writer finishes an interrupted one, and no move needs to be atomic.
"""

import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from graphsumm_core.basics.errors import DamagedResultError, GraphsummError, InputError
from graphsumm_core.basics.paths import check_not_a_table, redacted
from graphsumm_core.engines.files.globs import matcher
from graphsumm_core.engines.files.storage import Storage
from graphsumm_core.storage.lease import CLAIM_ENDING, Lease, is_superseded, own_attempt
from graphsumm_core.storage.manifest import MANIFEST, WORK_FOLDER, Manifest, manifest_bytes, sealed, unknown_kind
from graphsumm_core.storage.stored import Stored, find_stored

TablesByKind = Mapping[str, tuple[str, ...]]
"""A writer replaces only a result of these kinds, and deletes only the files of these tables."""


@dataclass
class Writer:
    storage: Storage
    path: str
    staging: str
    rounds: str
    """The folder for checkpoints."""
    lease: Lease
    known: TablesByKind
    previous: Stored | None = None
    """The result that a commit replaces."""

    def commit(self, manifest: Manifest) -> Stored:
        self.lease.confirm()
        manifest = {key: value for key, value in manifest.items() if key != "attempt"}
        if attempt := own_attempt():
            manifest["attempt"] = attempt
        manifest = sealed(manifest)
        staged = Stored(self.storage, self.path, manifest, self.staging)
        try:
            staged.check_files()
        except GraphsummError as error:
            raise GraphsummError(
                f"Not all that was written for {self.path} is there, so it was not committed."
            ) from error
        self.storage.write(f"{self.staging}/{MANIFEST}", manifest_bytes(manifest))
        _move_into_place(staged, self.known)
        self.storage.delete(self.rounds)
        return Stored(self.storage, self.path, manifest)


@contextmanager
def writing(
    storage: Storage, path: str, overwrite: bool, known: TablesByKind, fingerprint: str = ""
) -> Iterator[Writer]:
    """Checkpoints outlive a failure, for a rerun with the same `fingerprint`."""
    check_is_folder(path)
    path = path.rstrip("/") or "/"
    check_outside_results(storage, path)
    existed, work, run = bool(storage.stat(path)), f"{path}/{WORK_FOLDER}", uuid.uuid4().hex[:12]
    _check_target(storage, path, overwrite, known)
    writer = Writer(
        storage, path, f"{work}/{run}", f"{work}/rounds-{fingerprint}", Lease(storage, work, run, path), known
    )
    try:
        writer.lease.acquire()
        previous = writer.previous = _check_target(storage, path, overwrite, known)
        if previous and previous.staging:
            _move_into_place(previous, known)
        for entry in storage.children(work):
            if not entry.name.endswith(CLAIM_ENDING) and entry.name != f"rounds-{fingerprint}":
                storage.delete(entry.path)
        yield writer
    finally:
        with suppress(OSError, InputError):
            committed = find_stored(storage, path)
            if not (committed and committed.staging and committed.staging.endswith(run)):
                storage.delete(writer.staging)
        with suppress(OSError):
            writer.lease.release()
            for folder in (writer.rounds, work) if existed else (writer.rounds, work, path):
                storage.delete_if_empty(folder)


def check_is_folder(output: str) -> None:
    advice = "Write it to a folder, and then run export FOLDER -o {table}, or reconstruct for its edges."
    check_not_a_table(output, "A result is a folder of several tables", advice)


def tidied(stored: Stored, known: TablesByKind) -> Stored:
    """Finish the moves of a writer that was stopped after its commit, and clear what it left."""
    if stored.storage.stat(f"{stored.given_path}/{WORK_FOLDER}"):
        with writing(stored.storage, stored.given_path, overwrite=True, known=known):
            pass
    return Stored(stored.storage, stored.given_path, stored.manifest)


def _check_target(storage: Storage, path: str, overwrite: bool, known: TablesByKind) -> Stored | None:
    entry = storage.stat(path)
    if entry and not entry.is_folder:
        raise InputError(f"{path} is a file, and a result is a folder. Choose another output.")
    previous = None
    with suppress(DamagedResultError):
        previous = find_stored(storage, path)
    if previous and previous.kind not in known:
        raise unknown_kind(path, previous.kind)
    if previous and not overwrite and not is_superseded(previous.manifest.get("attempt")):
        raise InputError(f"{path} already holds a result. `overwrite=True` replaces it.")
    if not previous and any(child.name != WORK_FOLDER for child in storage.children(path)):
        raise InputError(f"{path} is neither empty nor a readable result, so it is left alone. Choose another output.")
    return previous


def _move_into_place(new: Stored, known: TablesByKind) -> None:
    storage, path = new.storage, new.given_path
    storage.delete(f"{path}/{MANIFEST}")
    for table in storage.children(path):
        if any(table.name in names for names in known.values()):
            for file in storage.children(table.path):
                if file.name.startswith("part-") and f"{table.name}/{file.name}" not in new.manifest["files"]:
                    storage.delete(file.path)
            storage.delete_if_empty(table.path)
    for name in new.files():
        if storage.stat(f"{new.staging}/{name}"):
            storage.move(f"{new.staging}/{name}", f"{path}/{name}")
    storage.write(f"{path}/{MANIFEST}", manifest_bytes(new.manifest))
    storage.delete(f"{new.staging}/{MANIFEST}")
    storage.delete(str(new.staging))


def check_outside_results(storage: Storage, output: str) -> None:
    """Nothing is written into a result, whichever command it is and whatever it reads."""
    folder = storage.absolute(output)
    while (folder := folder.rpartition("/")[0]) and not folder.endswith((":", ":/")):
        if _holds_result(storage, folder):
            raise InputError(
                f"The output {redacted(output)} lies within the result {redacted(folder.removeprefix('file:'))}. "
                "Choose an output apart from it."
            )


def _holds_result(storage: Storage, folder: str) -> bool:
    """A damaged result counts too. Another program's manifest does not, nor a folder that we may not look into."""
    with suppress(OSError):
        entry = storage.stat(f"{folder}/{MANIFEST}")
        return bool(entry and not entry.is_folder and b'"graphsumm":' in storage.read(entry.path))
    return False


def check_apart(storage: Storage, output: str, inputs: list[str]) -> None:
    target = storage.absolute(output)
    for path in inputs:
        source = storage.absolute(path)
        in_glob = (
            source.count("/") == target.count("/") and not storage.stat(path) and matcher(source).fullmatch(target)
        )
        if in_glob or f"{source}/".startswith(f"{target}/") or target.startswith(f"{source}/"):
            raise InputError(
                f"The output {output} overlaps the input {path.removeprefix('file:')}. Choose an output apart from it."
            )
