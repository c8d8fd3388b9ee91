"""A sparse matrix from scipy's save_npz. Nodes count from 0."""

import io
import math
import re
import zipfile
from functools import partial

import numpy as np

from graphsumm_core.formats.columns import wants_own_weights
from graphsumm_core.formats.documents import FREE_NODES, MOST_ARRAY_BYTES, Contents, Document
from graphsumm_core.formats.readers.matrix import cells_of, contents_of_cells, matrix_weights
from graphsumm_core.formats.sample import Sample


def claims(sample: Sample) -> bool:
    return bool(re.match(rb"(?s)PK\x03\x04.{26}\w+\.npy", sample.head))


def layout_of(sample: Sample) -> Document:
    read = partial(_read, is_weighted=wants_own_weights(sample.options, sample.path))
    return Document(description="scipy's .npz", read=read, is_text=False, limit=MOST_ARRAY_BYTES)


def _read(data: bytes, is_weighted: bool) -> Contents:
    from scipy import sparse

    size = _unpacked_size(zipfile.ZipFile(io.BytesIO(data)))
    matrix = sparse.load_npz(io.BytesIO(data))
    if len(matrix.shape) != 2 or max(matrix.shape) > 16 * FREE_NODES + size:
        raise ValueError(f"its shape, {matrix.shape}, is not that of a graph of its size.")
    if hasattr(matrix, "check_format"):  # scipy's conversions trust the indices
        matrix.check_format(full_check=True)
    down, across, values = cells_of(matrix)
    chunk, declared, *_ = contents_of_cells(down, across, matrix.shape)
    declared = declared._replace(has_weights=bool((values != 1).any()))
    return Contents(chunk, declared, matrix_weights(values) if is_weighted else None)


def _unpacked_size(archive: zipfile.ZipFile) -> int:
    """numpy would allocate whatever an array's header says."""
    if "format.npy" not in archive.namelist():
        raise ValueError("it holds plain arrays. Save the edges as a table, or the matrix with scipy.sparse.save_npz.")
    size = 0
    for name in archive.namelist():
        with archive.open(name) as array:
            is_first_version = np.lib.format.read_magic(array) == (1, 0)
            read_header = (
                np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
            )
            shape, _, dtype = read_header(array)
            held = len(array.read(MOST_ARRAY_BYTES + 1 - size))
        size += held
        if size > MOST_ARRAY_BYTES or math.prod(shape) * max(dtype.itemsize, 1) > held:
            raise ValueError(f"its arrays are cut short, or take more than {MOST_ARRAY_BYTES >> 20} MiB.")
    return size
