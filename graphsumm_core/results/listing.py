"""A table for users, before its ids become labels. `export` writes these, and `Result.to_table` returns them."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from graphsumm_core.formats.rules.direction import marked_undirected
from graphsumm_core.graph.naming import with_names
from graphsumm_core.graph.sorting import Order, sorted_table
from graphsumm_core.graph.table import Table
from graphsumm_core.options.values import OneOf
from graphsumm_core.results.directory import Directory


class Listing(NamedTuple):
    rows: Table
    id_columns: tuple[str, ...]
    """The columns that hold the ids of nodes."""
    order: Order
    hidden: tuple[str, ...] = ()
    """The columns that only give the order."""
    undirected_edges: int | None = None
    """If the rows are an undirected graph's edges: how many join two nodes."""


@contextmanager
def labelled(listing: Listing, directory: Directory, top: int | None = None) -> Iterator[Table]:
    """The rows in order, by label. Any attributes of the nodes come last."""
    with sorted_table(listing.rows, listing.order, top) as table:
        hidden = list(listing.hidden)
        shown = table._replace(
            parts=table.parts.map(lambda part: (part[0], part[1].drop_columns(hidden))),
            schema=table.schema.empty_table().drop_columns(hidden).schema,
        )
        named = with_names(shown, listing.id_columns, directory.nodes, directory.labels.count, directory.headings)
        yield named if listing.undirected_edges is None else marked_undirected(named)


def chosen_listing(listings: Mapping[str, Callable[[], Listing]], name: str | None) -> Listing:
    """The first is the default."""
    if name is None:
        return next(iter(listings.values()))()
    OneOf(tuple(listings)).check("Here, `table=`", name)
    return listings[name]()
