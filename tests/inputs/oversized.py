"""Small files that unpack to very much. Each function writes one."""

import gzip
import io
import lzma
import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import feather
from scipy import sparse

ROWS = 50_000


def _one_long_label():
    sources = pa.DictionaryArray.from_arrays(np.zeros(ROWS, np.int32), ["x" * 200_000])
    return pa.table({"a": sources, "b": np.arange(ROWS), "c": sources})


def parquet_dictionary(path):
    pq.write_table(_one_long_label(), path, store_schema=False)


def arrow_dictionary(path):
    feather.write_feather(_one_long_label(), path)


def padded_npz(path):
    with path.open("wb") as file:
        sparse.save_npz(file, sparse.coo_array(([1], ([0], [1])), shape=(60_000_000, 60_000_000)))
    padding = io.BytesIO()
    np.save(padding, np.zeros(64_000_000, np.int8))
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("padding.npy", padding.getvalue())


def diagonal_npz(path):
    with path.open("wb") as file:
        sparse.save_npz(file, sparse.dia_array((np.ones((60, 1_000_000), np.int8), range(60)), (1_000_000, 1_000_000)))


def empty_elements(path):
    path.write_bytes(gzip.compress(b"<graphml><graph>" + b"<a/>" * 16_000_000 + b"</graph></graphml>", 1))


def empty_lists(path):
    path.write_bytes(gzip.compress(b'{"links": [' + b"[]," * 21_000_000 + b"[]]}", 1))


def repeated_edge(path, millions, row=b"1 2\n"):
    path.write_bytes(lzma.compress(row * 1_000_000, preset=1) * millions)
