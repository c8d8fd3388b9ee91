"""Read another input as a result's own was read, where the options leave that open."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from graphsumm_core.errors import InputError
from graphsumm_core.formats.ends.columns import WEIGHT
from graphsumm_core.results.stored_result import StoredResult
from graphsumm_core.running.source import Source, how_it_was_read


def spelled_like(result: StoredResult, source: Source) -> Source:
    """Where the result keeps 2.0 as text, so must this input, even if all its own labels look like numbers."""
    remembered, options = how_it_was_read(result), dict[str, Any]()
    if "text_ends" in remembered:
        options["text_ends"] = tuple(remembered["text_ends"])
    may_have_side_names = "bipartite" in remembered and not source.reading.bipartite  # as reconstruct writes them
    if "labels" in remembered and source.reading.labels == "auto" and not may_have_side_names:
        options["labels"] = remembered["labels"]
    return source.read_with(**options) if options and not source.result else source


def weighed_like(result: StoredResult, source: Source) -> Iterator[Source]:
    """With the weights where the result's job found them, and then where reconstruct puts them."""
    if not result.weight_kind or source.is_weighted or source.result:
        yield source
        return
    if as_made := result.manifest["input"].get("weights_from"):
        yield source.read_with(**as_made)
    yield source.read_with(weights=WEIGHT)


def laid_out_like(result: StoredResult, source: Source, with_weights: bool) -> Source:
    """By the same columns, if it has those. Only its first rows decide, so that a bad row stays one."""
    if source.result:
        return source
    source = spelled_like(result, source)
    readings = list(weighed_like(result, source)) if with_weights else [source]
    if (columns := result.manifest["input"].get("columns")) and source.reading.columns is None:
        takes_weights = with_weights and not source.is_weighted
        if columns["names"] and (named := _by(columns["names"], readings[0], takes_weights)).can_be_opened():
            return named
        with suppress(InputError):
            if (sheet := source.open().sheet) and not sheet.names and sheet.width == columns["count"]:
                return _by(columns["numbers"], readings[0], takes_weights)
    return next((reading for reading in readings[:-1] if reading.can_be_opened()), readings[-1])


def _by(columns: list[Any], source: Source, takes_weights: bool) -> Source:
    """`columns` are the ends, and then any weights."""
    weights = {"weights": columns[2]} if takes_weights and columns[2:] else {}
    return source.read_with(columns=columns[:2], **weights)
