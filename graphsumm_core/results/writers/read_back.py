"""Whether a text file that we wrote would be read as we meant it. Labels can imitate a header or another format."""

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.options.reading import ReadOptions
from graphsumm_core.engines.files.storage import Storage
from graphsumm_core.inputs.files.sample import Sample, samples_of
from graphsumm_core.inputs.formats.choose import READERS, format_of
from graphsumm_core.inputs.formats.delimited.dialect import Dialect
from graphsumm_core.inputs.rules.questions import OpenQuestions


def check_reads_back(storage: Storage, draft: str, path: str, separator: str, is_weighted: bool) -> None:
    entry = storage.stat(draft)
    assert entry
    try:
        samples = samples_of(storage, entry, ReadOptions(weights=3 if is_weighted else None))
        is_same = [_is_as_written(sample, separator) for sample in samples] == [True]
    except InputError as error:
        is_same = isinstance(error, OpenQuestions)  # a question misreads nothing
    if not is_same:
        raise InputError(
            f"{path} would be misread, because its labels imitate a header or a format. Try .csv, or .parquet."
        )


def _is_as_written(sample: Sample, separator: str) -> bool:
    dialect = READERS[format_of(sample)].layout_of(sample)
    if not isinstance(dialect, Dialect) or sample.encoding or sample.container not in ("plain", "gzip"):
        return False
    # Unquoted labels without blanks read the same under either blank separator.
    alike = [separator, " "] if separator == "\t" and " " not in sample.text else [separator]
    is_laid_out = (dialect.columns[:2], dialect.skip) == ((0, 1), separator == ",")
    return not dialect.width or (dialect.separator in alike and is_laid_out)
