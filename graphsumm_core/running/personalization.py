"""PageRank's restart nodes, from whatever the caller has them in."""

from collections.abc import Iterable, Mapping
from typing import Any

from graphsumm_core.errors import InputError
from graphsumm_core.formats.objects import library_of
from graphsumm_core.graph.labels import Label
from graphsumm_core.options.values import Number, plain

LARGEST_WEIGHT = 1e300
_FORMS = "`personalization=` must be a list of labels, or a dict or table of labels and weights"


def labels_or_weights(given: Any) -> list[Label] | dict[Label, float] | None:
    if given is None:
        return None
    if isinstance(given, Mapping) or _is_series_of_weights(given):
        return _summed(given.items())
    if library_of(given) and hasattr(given, "columns"):
        columns = _columns_of(given)
        return _labels(columns[0]) if len(columns) == 1 else _summed(zip(*columns, strict=True))
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"{_FORMS}, not {given!r}.")
    return _labels(given.to_pylist() if hasattr(given, "to_pylist") else given)


def _is_series_of_weights(given: Any) -> bool:
    """A pandas Series holds labels, unless its values are fractions, or numbers beside an index of labels."""
    if library_of(given) != "pandas" or given.ndim != 1 or not hasattr(given, "index"):
        return False
    has_labels_in_index = given.index.name is not None or given.index.dtype.kind not in "iu"
    return bool(given.dtype.kind == "f" or (given.dtype.kind in "iu" and has_labels_in_index))


def _columns_of(table: Any) -> list[list[Any]]:
    width = len(table.columns)
    if width not in (1, 2):
        raise InputError(f"{_FORMS}. This table has {width} columns: select the labels, and then any weights.")
    if library_of(table) == "pyspark":
        rows = table.collect()
        return [[row[at] for row in rows] for at in range(width)]
    if library_of(table) == "pandas":
        return [table.iloc[:, at].tolist() for at in range(width)]
    return [column.to_pylist() for column in table.columns]


def _labels(values: Iterable[Any]) -> list[Label]:
    labels = [plain(value) for value in values]
    for label in labels:
        if label is None or isinstance(label, list | dict):
            raise InputError(f"{_FORMS}, and {label!r} is no label.")
    return labels


def _summed(pairs: Iterable[tuple[Any, Any]]) -> dict[Label, float]:
    """The weights of a label that is listed twice add up."""
    weights: dict[Label, float] = {}
    for value, weight in pairs:
        (label,) = _labels([value])
        Number(0, LARGEST_WEIGHT).check("A weight in `personalization=`", weight)
        weights[label] = weights.get(label, 0) + float(weight)
    return weights
