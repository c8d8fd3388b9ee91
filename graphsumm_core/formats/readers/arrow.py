"""An Arrow file, which pandas and R call Feather."""

from dataclasses import dataclass

import pyarrow as pa

from graphsumm_core.formats.documents import MOST_ARRAY_BYTES, cause_of
from graphsumm_core.formats.layout import Layout, Report, Seam
from graphsumm_core.formats.partitions import folder_values
from graphsumm_core.formats.rules.questions import OpenQuestions
from graphsumm_core.formats.sample import Sample
from graphsumm_core.formats.tables import chosen_from, chunk_of_table, declared_by, metadata_of
from graphsumm_core.graph.chunks import NO_EDGES, Chunk
from graphsumm_core.options.reading import ReadOptions


def claims(sample: Sample) -> bool:
    return sample.head.startswith(b"ARROW1\0\0")


@dataclass(frozen=True, kw_only=True)
class ArrowFile(Layout):
    description: str = "Arrow"
    limit: int = MOST_ARRAY_BYTES
    options: ReadOptions

    def parse(self, data: bytes, encoding: str | None, seam: Seam, report: Report) -> Chunk:
        report.size = len(data)
        try:
            table = pa.ipc.open_file(data).read_all()
            table.validate(full=True)
            report.sheet, chosen = chosen_from(table, self.options, "its table", folder_values(report.path))
            report.declared = declared_by(report.sheet, metadata_of(table.schema))
            return chunk_of_table(chosen, report, self.options.decimal, report.sheet.folder_keys)
        except OpenQuestions as refusal:
            report.questions, report.sheet = refusal.questions, refusal.sheet
        except (ValueError, OSError, pa.ArrowException) as error:
            report.failure = f"{report.path} cannot be read as Arrow: {cause_of(error)}"
        return NO_EDGES


def layout_of(sample: Sample) -> ArrowFile:
    return ArrowFile(options=sample.options)
