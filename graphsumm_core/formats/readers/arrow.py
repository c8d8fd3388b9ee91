"""An Arrow file, which pandas and R call Feather."""

from functools import partial

import pyarrow as pa

from graphsumm_core.formats.columns import columns_to_read
from graphsumm_core.formats.documents import MOST_ARRAY_BYTES, Contents, Document
from graphsumm_core.formats.layout import Declared
from graphsumm_core.formats.sample import Sample
from graphsumm_core.formats.tables import as_labels
from graphsumm_core.graph.chunks import chunk_of
from graphsumm_core.options.reading import ReadOptions


def claims(sample: Sample) -> bool:
    return sample.head.startswith(b"ARROW1\0\0")


def layout_of(sample: Sample) -> Document:
    read = partial(_read, options=sample.options)
    return Document(description="Arrow", read=read, is_text=False, limit=MOST_ARRAY_BYTES)


def _read(data: bytes, options: ReadOptions) -> Contents:
    table = pa.ipc.open_file(data).read_all()
    table.validate(full=True)
    chosen = columns_to_read(table.column_names, table.num_columns, options, "its table")
    src, dst, *weights = (table[at].combine_chunks() for at in chosen)
    if src.null_count or dst.null_count:
        raise ValueError("a row has a null endpoint.")
    return Contents(chunk_of(as_labels(src), as_labels(dst)), Declared(), *weights)
