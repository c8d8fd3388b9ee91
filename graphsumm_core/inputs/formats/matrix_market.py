"""Matrix Market, also with a sloppy banner or none."""

import re
from itertools import compress

import numpy as np

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.options.reading import WHITESPACE, ReadOptions
from graphsumm_core.inputs.files.documents import Contents, Document
from graphsumm_core.inputs.files.sample import Sample
from graphsumm_core.inputs.formats.delimited.dialect import Dialect
from graphsumm_core.inputs.formats.matrix import contents_of_cells
from graphsumm_core.inputs.layout import Layout
from graphsumm_core.inputs.rules.ends import reads_own_weights
from graphsumm_core.inputs.rules.sheet import Declared, are_integers
from graphsumm_core.inputs.weights import as_text

_BANNER = re.compile(r"(?i)\A\s*(?:[%#][^\n]*\n\s*){0,5}?[%#]+[ \t]*Matrix ?Market[ \t]+(matrix\b.*)")
_COMMENTED_SIZE = re.compile(r"(?m)^[ \t]*%+[ \t]*(\d{1,18})[ \t]+(\d{1,18})[ \t]+(\d{1,18})[ \t]*$")
_SYMMETRIC = re.compile(r"(?<!un)(?<!non)(?<!a)symmetric|hermitian")


def claims(sample: Sample) -> bool:
    if _BANNER.match(sample.text[:2048]):
        return True
    if not sample.is_open_to_guesses or len(sample.rows) < 2 or not _size_line(sample, must_fit=True):
        return False
    is_counted = not sample.has_all_rows or int(sample.rows[0].split()[2]) == len(sample.rows) - 1
    return sample.ending == "mtx" or (is_counted and all(len(row) == 2 or "." in row[-1] for row in _entries(sample)))


def layout_of(sample: Sample) -> Layout:
    found = _BANNER.match(sample.text[:2048])
    banner = found[1].lower() if found else ""
    kind, is_half = re.search("pattern|complex|skew", banner), bool(_SYMMETRIC.search(banner))
    if sample.options.weights and kind:
        raise InputError(f"{sample.path} is a {kind[0]} matrix, which has no one real weight for each edge.")
    if "array" in banner:
        return Document(description="a dense Matrix Market file", read=_read_dense, options=sample.options)
    declared = Declared(False if is_half else None, is_matrix=True, is_one_triangle=is_half)
    commented = _COMMENTED_SIZE.search("\n".join(sample.lines[: min(sample.row_numbers, default=None)]))
    size = _size_line(sample, must_fit=bool(commented))
    entries, skip = (_entries(sample), sample.row_numbers[0] + 1) if size else (list(map(str.split, sample.rows)), 0)
    if size := size or (commented and tuple(map(int, commented.groups()))):
        declared = declared._replace(two_sides=size[0] != size[1], nodes=size[:2], edges=size[2], is_comment=not skip)
    elif not sample.rows:
        raise InputError(f"{sample.path} is Matrix Market without a size line, so it is truncated.")
    has_weights = not kind and bool(entries) and all(len(entry) > 2 for entry in entries)
    return Dialect(
        description="Matrix Market",
        separator="," if "," in "".join(sample.rows[-1:]) else WHITESPACE,
        width=2,
        skip=skip or min(sample.row_numbers, default=0),
        declared=declared._replace(has_weights=has_weights),
        columns=(0, 1, 2) if reads_own_weights(sample.options, sample.path, has_weights) else (0, 1),
        comments=True,
    )


def _entries(sample: Sample) -> list[list[str]]:
    return [row.split() for row in sample.rows[1:]]


def _size_line(sample: Sample, must_fit: bool) -> tuple[int, ...] | None:
    """The numbers of rows, columns and entries. Where that could be an entry, the others `must_fit` it."""
    if not sample.rows or not re.fullmatch(r"\d{1,18}\s+\d{1,18}\s+\d{1,18}", sample.rows[0], re.ASCII):
        return None
    (height, width, count), entries = map(int, sample.rows[0].split()), _entries(sample)
    fits = all(
        len(row) > 1 and are_integers(row[:2]) and int(row[0]) <= height and int(row[1]) <= width for row in entries
    )
    return (height, width, count) if not must_fit or (fits and len(entries) <= count <= height * width) else None


def _read_dense(text: str, options: ReadOptions) -> Contents:
    """Column by column. A symmetric matrix has only its lower half."""
    banner = text.strip().partition("\n")[0].lower()
    height, width, *values = re.sub(r"(?m)^[ \t]*%.*$", "", text).split()
    shape, filled = (int(height), int(width)), np.array(values, float) != 0
    filled = filled.reshape(-1, 2).any(axis=1) if "complex" in banner else filled
    is_half, is_skew = bool(_SYMMETRIC.search(banner)), "skew" in banner
    cells = shape[0] * (shape[0] + 1 - 2 * is_skew) // 2 if is_half else shape[0] * shape[1]
    if len(filled) != cells or min(shape) < 1 or (is_half and shape[0] != shape[1]):
        raise ValueError(f"it declares {height} by {width} cells, and holds {len(filled):,} values.")
    across, down = np.triu_indices(shape[0], is_skew) if is_half else np.divmod(np.arange(cells), shape[0])
    weights = list(compress(values, filled))
    has_weights = not is_skew and "complex" not in banner and any(float(weight) != 1 for weight in weights)
    contents = contents_of_cells(shape, down[filled] + 1, across[filled] + 1, as_text(weights), has_weights, options)
    declared = contents.declared._replace(directed=False if is_half else None, is_one_triangle=is_half, first_id=1)
    return contents._replace(declared=declared)
