"""An Arrow file, which pandas and R call Feather."""

from collections.abc import Mapping
from functools import partial

import pyarrow as pa

from graphsumm_core.basics.options.reading import ReadOptions
from graphsumm_core.inputs.files.documents import MOST_ARRAY_BYTES, Contents, Document
from graphsumm_core.inputs.files.file_names import folder_values
from graphsumm_core.inputs.files.sample import Sample
from graphsumm_core.inputs.tables import chosen_from, declared_by, metadata_of


def claims(sample: Sample) -> bool:
    return sample.head.startswith(b"ARROW1\0\0")


def layout_of(sample: Sample) -> Document:
    read, options = partial(_read, folders=folder_values(sample.path)), sample.options
    return Document(
        description="Arrow", read=read, options=options, is_text=False, limit=MOST_ARRAY_BYTES, decimal=options.decimal
    )


def _read(data: bytes, options: ReadOptions, folders: Mapping[str, str | None]) -> Contents:
    table = pa.ipc.open_file(data).read_all()
    table.validate(full=True)
    sheet, edges = chosen_from(table, options, "its table", folders)
    return Contents(edges, (), declared_by(sheet, metadata_of(table.schema)), sheet)
