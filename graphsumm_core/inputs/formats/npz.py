"""A sparse matrix from scipy's save_npz. Nodes count from 0."""

import io
import math
import re
import zipfile

import numpy as np

from graphsumm_core.basics.options.reading import ReadOptions
from graphsumm_core.inputs.files.documents import MOST_ARRAY_BYTES, Contents, Document
from graphsumm_core.inputs.files.sample import Sample
from graphsumm_core.inputs.formats.matrix import contents_of_sparse

FREE_ENTRIES = 1 << 21
ENTRIES_PER_BYTE = 4
"""Beyond the free ones. The indices of a real graph take more room than that, however well they are compressed."""
MOST_HEADER_BYTES = 1 << 16
MOST_ITEM_BYTES = 32
_ARRAYS = re.compile(r"(format|shape|_is_array|data|indices|indptr|offsets|row|col|coords)(\.npy)?")


def claims(sample: Sample) -> bool:
    return bool(re.match(rb"(?s)PK\x03\x04.{26}\w+\.npy", sample.head))


def layout_of(sample: Sample) -> Document:
    return Document(
        description="scipy's .npz", read=_read, options=sample.options, is_text=False, limit=MOST_ARRAY_BYTES
    )


def _read(data: bytes, options: ReadOptions) -> Contents:
    from scipy import sparse

    most_entries = _check_sizes(zipfile.ZipFile(io.BytesIO(data)))
    matrix = sparse.load_npz(io.BytesIO(data))
    if len(matrix.shape) != 2 or max(matrix.shape) > most_entries:
        raise ValueError(f"its shape is {matrix.shape}, and a file of its size may have {most_entries:,} nodes.")
    if hasattr(matrix, "check_format"):  # scipy's conversions trust the indices
        matrix.check_format(full_check=True)
    return contents_of_sparse(matrix, options)


def _check_sizes(archive: zipfile.ZipFile) -> int:
    """numpy would allocate whatever an array's header says. Returns the most entries that the file may have."""
    if "format.npy" not in archive.namelist():
        raise ValueError("it holds plain arrays. Save the edges as a table, or the matrix with scipy.sparse.save_npz.")
    members = [member for member in archive.infolist() if _ARRAYS.fullmatch(member.filename)]
    entries, unpacked_bytes, packed_bytes = 0, 0, 0
    for member in members:
        shape, dtype = _header_of(archive, member)
        array_bytes = math.prod(shape) * dtype.itemsize
        if array_bytes > member.file_size or dtype.itemsize > MOST_ITEM_BYTES:
            raise ValueError(f"its array {member.filename} is cut short, or holds no numbers.")
        entries = max(entries, math.prod(shape))
        unpacked_bytes += array_bytes
        packed_bytes += min(member.compress_size, array_bytes)  # padding must not raise the limit
    most_entries = FREE_ENTRIES + ENTRIES_PER_BYTE * packed_bytes
    if unpacked_bytes > MOST_ARRAY_BYTES:
        raise ValueError(f"its arrays take more than the limit of {MOST_ARRAY_BYTES >> 20} MiB.")
    if entries > most_entries:
        raise ValueError(
            f"it unpacks to {entries:,} entries, and the limit for a file of its size is {most_entries:,}. "
            "Save it with compressed=False."
        )
    return most_entries


def _header_of(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> tuple[tuple[int, ...], np.dtype]:
    with archive.open(member) as stream:
        start = io.BytesIO(stream.read(MOST_HEADER_BYTES))
    is_first_version = np.lib.format.read_magic(start) == (1, 0)
    read_header = np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
    shape, _, dtype = read_header(start)
    return shape, dtype
