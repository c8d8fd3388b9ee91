"""The text files of one input: which of them hold edges, and the layout of each."""

from collections.abc import Sequence
from dataclasses import replace

from graphsumm_core.engines.filesystem import Entry, Storage
from graphsumm_core.errors import InputError
from graphsumm_core.formats.archives import several_graphs
from graphsumm_core.formats.choose import IN_PARTS, READERS, format_of
from graphsumm_core.formats.companions import companions_among, is_named_as_edges, may_be_node_table, skipped
from graphsumm_core.formats.layout import Layout
from graphsumm_core.formats.readers.delimited.dialect import Dialect
from graphsumm_core.formats.sample import Sample, samples_of
from graphsumm_core.formats.text import TextFile, text_file
from graphsumm_core.options.reading import ReadOptions

Learnt = list[tuple[TextFile, Layout]]


def learn_parts(storage: Storage, entries: list[Entry], options: ReadOptions) -> tuple[Learnt, list[str]]:
    """And notes of what was left out."""
    learnt, notes = _layouts(storage, entries, options)
    tables = [learnt[at][0].path for at in _node_tables([layout for _, layout in learnt])]
    if tables:  # the others must not follow them
        learnt, notes = _layouts(storage, [entry for entry in entries if entry.path not in tables], options)
    return learnt, notes + skipped(tables)


def sample_of(storage: Storage, entry: Entry, options: ReadOptions) -> tuple[Sample, list[str]]:
    """Of an archive, that of its one graph, and the names of its other files."""
    samples = [sample for sample in samples_of(storage, entry, options) if sample.head or not sample.member]
    names = [sample.member or "" for sample in samples]
    graphs = [sample for sample in samples if sample.member not in companions_among(names)]
    graphs = [sample for sample in graphs if is_named_as_edges(sample.member or "")] or graphs
    if 1 < len(graphs) < 10:
        tables = _node_tables([READERS[format_of(sample)].layout_of(sample) for sample in graphs])
        graphs = [sample for at, sample in enumerate(graphs) if at not in tables]
    if len(graphs) != 1:
        others = [sample.member or "" for sample in graphs]
        raise several_graphs(entry.path, others) if others else InputError(f"{entry.path} holds no data files.")
    return graphs[0], [name for name in names if name != (graphs[0].member or "")]


def _layouts(storage: Storage, entries: list[Entry], options: ReadOptions) -> tuple[Learnt, list[str]]:
    """Parts follow the first one with rows, unless they have a header of their own."""
    learnt, lone_rows, others = Learnt(), list[tuple[Entry, Sample]](), list[str]()
    shared, first = _format_of_parts(storage, entries, options)

    def learn(sample: Sample) -> Layout:
        sample = replace(sample, first_part=first, is_alone=len(entries) == 1)
        return READERS[format_of(sample, shared)].layout_of(sample)

    def keep(entry: Entry, sample: Sample, layout: Layout) -> Layout | None:
        brief = layout.sheet._replace(rows=layout.sheet.rows[:20]) if layout.sheet and first else layout.sheet
        learnt.append((text_file(sample, entry.size, layout), replace(layout, sheet=brief)))
        return first or (layout if has_rows(layout) else None)

    for entry in entries:
        sample, beside = sample_of(storage, entry, options)
        layout, others = learn(sample), others + beside
        is_lone_row = isinstance(layout, Dialect) and not layout.header and sum(map(bool, sample.lines)) <= 1
        if first is None and is_lone_row and len(entries) > 1:
            lone_rows.append((entry, sample))  # it may be a header, which only a longer part can show
        else:
            first = keep(entry, sample, layout)
    for entry, sample in lone_rows:
        first = keep(entry, sample, learn(sample))
    return learnt, skipped(others)


def _format_of_parts(storage: Storage, entries: list[Entry], options: ReadOptions) -> tuple[str | None, Layout | None]:
    """And the layout for all to follow, unless the first part's header must set it."""
    if len(entries) < 2:
        return None, None
    sample = replace(sample_of(storage, max(entries, key=lambda entry: entry.size), options)[0], is_alone=False)
    name = format_of(sample)
    layout = READERS[name].layout_of(sample) if name in IN_PARTS and name not in ("edges", "triples") else None
    return name, layout


def has_rows(layout: Layout) -> bool:
    return not isinstance(layout, Dialect) or layout.width > 0


def _node_tables(layouts: Sequence[Layout]) -> list[int]:
    """The places of those that list nodes, beside others whose headers differ."""
    tables = [at for at, layout in enumerate(layouts) if may_be_node_table(layout.sheet)]
    headers = [layout.sheet.names if layout.sheet else () for layout in layouts]
    others = {header for at, header in enumerate(headers) if at not in tables and header}
    return [at for at in tables if others and headers[at] not in others]
