"""Write a result's tables beside it, and prove that they are whole, before the commit."""

from functools import partial
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from graphsumm_core.basics.errors import GraphsummError
from graphsumm_core.engines.base import Engine
from graphsumm_core.engines.proof import check_rows
from graphsumm_core.graph.table import Table
from graphsumm_core.storage.commit import Writer
from graphsumm_core.storage.manifest import seal


def write_tables(
    tables: dict[str, Table], smallest: tuple[str, ...], writer: Writer, engine: Engine
) -> dict[str, list[int]]:
    """Returns the size and checksum of each file. The one job that reads the files for those also counts their rows.

    The tables named in `smallest` get the encoding that is slower to write.
    """
    folders = {name: f"{writer.staging}/{name}" for name in tables}

    def write(name: str) -> int:
        file_format = "smallest" if name in smallest else "parquet"
        return engine.write_unproved(tables[name].parts, tables[name].schema, folders[name], file_format)

    reported = dict(zip(tables, engine.run_steps([partial(write, name) for name in tables]), strict=True))
    listed = {name: engine.storage.walk(folder) for name, folder in folders.items()}
    for name, files in listed.items():
        if not files:
            check_rows(f"{writer.path}/{name}", 0, 0, reported[name])
    paths = [file.path for files in listed.values() for file in files]
    found = {file.name: file for file in engine.read_files(paths).collect(_inspected)}
    for name, files in listed.items():
        check_rows(f"{writer.path}/{name}", len(files), sum(found[file.name].rows for file in files), reported[name])
    return {f"{name}/{file.name}": found[file.name].seal for name, files in listed.items() for file in files}


class _WrittenFile(NamedTuple):
    name: str
    seal: list[int]
    rows: int


def _inspected(file: tuple[str, bytes]) -> _WrittenFile:
    name, data = file
    try:
        rows = pq.read_metadata(pa.BufferReader(data)).num_rows
    except (pa.ArrowException, OSError):
        raise GraphsummError(f"{name} was not written whole, so nothing was committed.") from None
    return _WrittenFile(name, seal(data), rows)
