"""Cytoscape's SIF: a node, a relation, and one or more nodes. Tabs part them if there are any, and else spaces."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.chunks import Chunk
from graphsumm_core.graph.labels import TEXT, matching
from graphsumm_core.inputs.files.lines import BLANKS, LineLayout, words_in
from graphsumm_core.inputs.files.sample import Sample
from graphsumm_core.inputs.layout import Seam
from graphsumm_core.inputs.reports import Report


@dataclass(frozen=True, kw_only=True)
class Sif(LineLayout):
    description: str = "SIF"
    ignored: str = "^$"
    separator: str
    relations: tuple[str, ...] | None
    """SIF has no comments, but people write them. A line that starts with # or % is one unless it has one of these."""

    def read(self, rows: pa.Array, seam: Seam, report: Report) -> tuple[Chunk, Array]:
        is_comment = self._find_comments(rows)
        comments = rows.filter(is_comment) if self.relations else rows[:0]
        for line in comments.filter(matching(comments, rf"^[#%][^\s#%]+({self.separator}\S+){{2}}"))[:1].to_pylist():
            report.ask_of_comment(line)
        words = words_in(rows.filter(~is_comment), self.separator)
        is_bad = np.zeros(len(rows), bool)
        is_bad[~is_comment] = np.bincount(words.row, minlength=int((~is_comment).sum())) == 2
        return words.linked_to_first(words.place > 1), is_bad

    def _find_comments(self, rows: pa.Array) -> Array:
        if self.relations is None:
            return np.zeros(len(rows), bool)
        is_comment = matching(rows, "^[#%]").copy()
        words = words_in(rows.filter(is_comment), self.separator)
        is_relation = (words.place == 1) & np.asarray(pc.is_in(words.text, pa.array(self.relations, TEXT)))
        is_comment[np.flatnonzero(is_comment)[words.row[is_relation]]] = False
        return is_comment


def claims(sample: Sample) -> bool:
    return sample.ending == "sif" and sample.is_open_to_guesses and any(len(row.split()) > 2 for row in sample.rows)


def layout_of(sample: Sample) -> Sif:
    separator = "\t" if "\t" in sample.text else BLANKS
    relations = {word.strip() for row in sample.rows for word in re.split(separator, row)[1:2]}
    if sample.options.comments is not None:
        return Sif(separator=separator, relations=() if sample.options.comments else None)
    return Sif(separator=separator, relations=tuple(sorted(relations)))
