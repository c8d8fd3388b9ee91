"""Whether a text file that we wrote would be read as we meant it. Labels can imitate a header or another format."""

from graphsumm_core.engines.filesystem import Storage
from graphsumm_core.errors import InputError
from graphsumm_core.formats.choose import READERS, format_of
from graphsumm_core.formats.layout import Layout
from graphsumm_core.formats.readers.delimited.dialect import Dialect
from graphsumm_core.formats.sample import Sample, samples_of
from graphsumm_core.formats.shapes import WHOLE, are_integers, column
from graphsumm_core.options.reading import ReadOptions
from graphsumm_core.progress import Progress


def check_reads_back(storage: Storage, draft: str, path: str, separator: str, is_weighted: bool) -> None:
    try:
        sample, layout = _as_read(storage, draft, is_weighted)
        is_same = isinstance(layout, Dialect) and _is_as_written(layout, sample, separator)
    except InputError:
        is_same = False
    if not is_same:
        raise InputError(
            f"{path} would be misread, because its labels imitate a header or a format. Try .csv, or .parquet."
        )


def warn_of_doubts(storage: Storage, path: str, nodes: int, edges: int, is_weighted: bool, progress: Progress) -> None:
    """Of what only the whole file decides, and an option settles."""
    sample, layout = _as_read(storage, path, is_weighted)
    if is_weighted and format_of(sample) != "edges":
        progress.warn(f"{path} looks like another format. Read it with `format='edges'`.")
    first, rows = layout.first_row, layout.sheet.rows if layout.sheet else []
    is_like_counts = first and first.counts[-1:] in [(edges - 1,), ((edges - 1) / 2,)] and first.counts[0] >= nodes - 2
    if first and (is_like_counts or first.suspicion in ("header", "title")):
        progress.warn(f"The first edge of {path} looks like counts or a header. Read it with `header=False`.")
    if any(all(map(WHOLE.fullmatch, column(rows, at))) and not are_integers(column(rows, at)) for at in (0, 1)):
        progress.warn(f"Labels in {path} look like integers written as floats. Read it with `raw_labels=True`.")


def _as_read(storage: Storage, path: str, is_weighted: bool) -> tuple[Sample, Layout]:
    entry = storage.stat(path)
    assert entry
    for sample in samples_of(storage, entry, ReadOptions(weights=3 if is_weighted else None)):
        return sample, READERS[format_of(sample)].layout_of(sample)
    raise InputError(f"{path} looks like an empty archive.")


def _is_as_written(dialect: Dialect, sample: Sample, separator: str) -> bool:
    if sample.encoding or sample.container not in ("plain", "gzip"):
        return False
    skip = dialect.skip - bool(dialect.first_row and dialect.first_row.edge)
    # Unquoted labels without blanks read the same under either blank separator.
    alike = [separator, " "] if separator == "\t" and " " not in sample.text else [separator]
    return not dialect.width or (dialect.separator in alike and (dialect.columns, skip) == ((0, 1), separator == ","))
