"""The kind `anomalies`: unexpected edges, missing edges and odd nodes, each with a score and a reason."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar, cast

import numpy as np
import pyarrow as pa

from graphsumm_core.algorithms.anomalies.job import ODD_NODES, ODD_PAIRS
from graphsumm_core.algorithms.anomalies.memory import KNOWN, in_later_ids, known_after
from graphsumm_core.algorithms.anomalies.scores import PEERS
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.joins import with_sums
from graphsumm_core.graph.label_parts import GUESSED_LABEL_BYTES, Labels
from graphsumm_core.graph.rounds import Context
from graphsumm_core.graph.sorting import ASCENDING, DESCENDING, sorted_table
from graphsumm_core.graph.table import ENDS, Table, column, pair_keys
from graphsumm_core.options.commands import AttributeOptions, ListingOptions
from graphsumm_core.options.wording import counted
from graphsumm_core.result_objects.result import Columns, Result
from graphsumm_core.results.abilities import WithOddities
from graphsumm_core.results.directory import Directory
from graphsumm_core.results.listing import Listing
from graphsumm_core.results.oddities import Oddities, Oddity
from graphsumm_core.results.sql import Sql
from graphsumm_core.results.verification import Verdict, edge_counts, other_nodes

_PAIR_TABLES = {"edges": "unexpected", "missing": "missing"}
"""By the name that `export` knows, the stored table."""


class Anomalies(Result):
    """What is odd in a graph. `to_table` gives the whole lists: "edges", "missing" and "nodes"."""

    def describe(
        self, top: int = ListingOptions.top, *, attributes: Any = None, key: Columns = None, name: Columns = None
    ) -> Oddities:
        """Name the most unexpected edges, the oddest nodes and the edges that are most missed.

        Args:
            top: How many of each to list.
            attributes: A table with a row for each node, or a list of such tables, as for `export`.
            key: Its column of labels. By default, the first.
            name: Its column of names, by which nodes are shown.

        Returns:
            The findings, which print as text.
        """
        top = ListingOptions(top=top).top
        with self._with_directory(AttributeOptions(attributes=attributes, key=key, name=name)) as (result, directory):
            return cast(StoredAnomalies, result).oddities(directory, top)


class StoredAnomalies(WithOddities):
    KIND = "anomalies"
    TITLE = "Anomalies"
    TABLES = ("nodes", "unexpected", "missing", "odd_nodes")
    ROW_COUNTS: ClassVar[Mapping[str, str]] = {
        "unexpected": "unexpected_edges",
        "missing": "missing_edges",
        "odd_nodes": "odd_nodes",
    }
    USES_WEIGHTS = False

    def listings(self) -> dict[str, Callable[[], Listing]]:
        pairs = {name: partial(self._pair_listing, table) for name, table in _PAIR_TABLES.items()}
        return {**pairs, "nodes": self._odd_node_listing}

    def _pair_listing(self, table: str) -> Listing:
        rows = self.stored_table(table, ODD_PAIRS).map(lambda rows: rows.filter(rows["is_new"]).drop_columns("is_new"))
        return Listing(rows, ENDS, [("score", DESCENDING), *((end, ASCENDING) for end in ENDS)])

    def _odd_node_listing(self) -> Listing:
        rows = self.stored_table("odd_nodes", ODD_NODES).map(pa.Table.rename_columns, ["label", "score", "reason"])
        return Listing(rows, ("label",), [("score", DESCENDING), ("label", ASCENDING)])

    def views(self, sql: Sql) -> dict[str, str]:
        pairs = {
            name: sql.labelled_pairs(table, ENDS, ["score", "reason"]) + "\nWHERE p.is_new"
            for name, table in _PAIR_TABLES.items()
        }
        nodes = f"{sql.stored('odd_nodes')} o JOIN {sql.stored('nodes')} n USING (id)"
        return {**pairs, "nodes": f"SELECT n.label, o.score, o.reason\nFROM {nodes}"}

    def oddities(self, directory: Directory, top: int) -> Oddities:
        edges, missing, nodes = (_oddest(listing(), directory, top) for listing in self.listings().values())
        return Oddities(self._headline(), edges, missing, nodes)

    def _headline(self) -> str:
        counts = self.metrics
        headline = (
            f"The graph has {self.nodes:,} nodes and {self.edges:,} edges. Each node was compared with its closest "
            f"peers, which are up to {PEERS} nodes whose links are most like its own. Against those, the graph has "
            f"{counted(counts['unexpected_edges'], 'unexpected edge')} and {counts['missing_edges']:,} missing."
        )
        if "new_unexpected_edges" in counts:
            new = f"{counts['new_unexpected_edges']:,} unexpected and {counts['new_missing_edges']:,} missing"
            headline += f" Only what is new since the previous result is listed: {new}."
        return headline + " The oddest come first."

    @classmethod
    def possible_tables(cls) -> tuple[str, ...]:
        return (*cls.TABLES, "known")

    def known_pairs(self, labels: Labels, is_retry: bool) -> Table | None:
        """What the next night knows, in the ids of its labels. A retry knows only what this night did."""
        known = self.stored_table("known", KNOWN) if self.files("known") else None
        if not is_retry:
            unexpected, missing = (self.stored_table(table, ODD_PAIRS) for table in _PAIR_TABLES.values())
            known = known_after(known, unexpected, missing, self.partitions)
        return known and in_later_ids(known, self.labels.ids_in(labels), self.directed)

    def verify(self, graph: Graph, context: Context) -> Verdict:
        """It promises that the graph has each unexpected edge, and no missing one."""
        own_id = graph.labels.ids_in(self.labels)
        if (refusal := other_nodes(own_id, graph.labels, self.nodes)) is not None:
            return refusal
        if graph.edges != self.edges:
            return Verdict(False, f"The result is of {self.edges:,} edges, and the input has {graph.edges:,}.")
        edges, found = graph.edge_parts(context).map(edge_counts, own_id, graph.directed), []
        for table in _PAIR_TABLES.values():
            pairs = with_sums(self.stored_table(table, ODD_PAIRS), pair_keys, edges, "found", np.int8, graph.partitions)
            found.append(sum(pairs.parts.collect(lambda rows: int(column(rows, "found").sum()))))
        unexpected, missing = self.metrics["unexpected_edges"], self.metrics["missing_edges"]
        message = (
            f"The input has {found[0]:,} of the {unexpected:,} unexpected edges, "
            f"and {found[1]:,} of the {missing:,} missing ones."
        )
        return Verdict(found == [unexpected, 0], message)


def _oddest(listing: Listing, directory: Directory, top: int) -> list[Oddity]:
    with sorted_table(listing.rows, listing.order, top) as table:
        rows = Table(table.parts.map(lambda part: part[1]), table.schema).fetch(GUESSED_LABEL_BYTES * top)
    ids = np.column_stack([column(rows, name) for name in listing.id_columns]).ravel()
    labels, names, ends = directory.labels.take(ids).to_pylist(), directory.names_of(ids), len(listing.id_columns)
    figures = zip(rows["score"].to_pylist(), rows["reason"].to_pylist(), strict=True)
    return [
        Oddity(labels[ends * k : ends * (k + 1)], names[ends * k : ends * (k + 1)], score, reason)
        for k, (score, reason) in enumerate(figures)
    ]
