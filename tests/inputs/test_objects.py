"""Tables as programs hold them, and the types of their ids."""

import uuid

import networkx as nx
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import graphsumm_core as gs
from tests.inputs.support import read, settled

PURCHASES = pd.DataFrame({"shop": ["a", "a", "b", "a"], "item": ["x", "y", "x", "x"], "qty": [1, 2, 3, 4]})
PAIRS = [("a", "x"), ("a", "y"), ("b", "x")]


class Stream:
    """As polars' and DuckDB's tables are, and readable only once."""

    def __init__(self, table):
        self._reader = table.to_reader(max_chunksize=2)

    def __arrow_c_stream__(self, requested_schema=None):
        return self._reader.__arrow_c_stream__(requested_schema)


def weights_in(result):
    return sorted(result.to_pandas().itertuples(index=False, name=None))


def test_any_arrow_stream(engine):
    table = pa.table({"to": pa.array("xyx", pa.string_view()), "from": pa.array("aab").dictionary_encode()})
    assert read(Stream(table), engine=engine) == PAIRS
    assert settled(table.to_reader(), engine=engine) == PAIRS


@pytest.mark.parametrize(
    ("table", "weights", "expected"),
    [
        (PURCHASES.groupby(["shop", "item"]).size(), "weight", [2, 1, 1]),
        (PURCHASES.groupby(["shop", "item"]).qty.sum(), "qty", [5, 2, 3]),
        (PURCHASES.groupby(["shop", "item"]).qty.agg(["min", "max"]), "max", [4, 2, 3]),
        (
            PURCHASES.set_index("shop")[["item", "qty"]].rename_axis("src").rename(columns={"item": "dst"}),
            "qty",
            [5, 2, 3],
        ),
    ],
)
def test_ends_in_the_index(table, weights, expected):
    result = gs.summarize(table, weights=weights, directed=True)
    assert weights_in(result) == [(*pair, weight) for pair, weight in zip(PAIRS, expected, strict=True)]


def test_an_index_without_names_is_not_the_ends():
    assert read(pd.concat([PURCHASES[:2], PURCHASES[2:]], keys=["may", "june"])) == PAIRS


def test_integers_as_names():
    table = pd.DataFrame(PURCHASES.to_numpy())
    assert read(table) == read(table, columns=[0, 1]) == read(table, columns=[1, 2]) == PAIRS
    assert read(table.set_axis([10, 20, 30], axis=1), columns=[10, 20]) == PAIRS


@pytest.mark.parametrize("name", [int, "n{}".format])
def test_a_square_matrix(name):
    graph = nx.relabel_nodes(nx.DiGraph(nx.karate_club_graph().edges(data=True)), name)
    graph.add_node(name(34))
    matrix = nx.to_pandas_adjacency(graph, nodelist=sorted(graph))
    result = gs.summarize(matrix[matrix.columns[::-1]], weights="weight")
    assert (result.nodes, weights_in(result)) == (35, sorted(graph.edges(data="weight")))


def test_other_matrices():
    path = [[0, 1, 0], [0, 0, 1], [1, 0, 0]]
    assert read(pd.DataFrame(path, [1, 2, 3], list("123"))) == [(1, 2), (2, 3), (3, 1)]
    assert read(pd.DataFrame(path, columns=list("abc"))) == [("a", "b"), ("b", "c"), ("c", "a")]
    assert read(pd.crosstab(PURCHASES.shop, PURCHASES["item"])) == [(f"left:{a}", f"right:{b}") for a, b in PAIRS]


def test_known_names_go_before_an_index():
    table = PURCHASES.set_axis(["src", "dst", "qty"], axis=1).assign(till=[1, 2, 1, 2])
    assert read(table.set_index("till")) == PAIRS


def test_a_nested_field():
    assert read(pd.DataFrame({"source": [{"id": 1}], "target": [{"id": 2}]})) == [(1, 2)]


def test_text_that_is_not_unicode_counts_only_in_an_end():
    table = pd.DataFrame({"a": [1, 2], "b": [2, 3], "c": pd.Series(["\udc80", "a"], dtype=object)})
    assert read(table, columns=["a", "b"]) == [(1, 2), (2, 3)]
    with pytest.raises(gs.InputError, match="'c' holds text that is not Unicode"):
        read(table, columns=["a", "c"])


def test_as_many_edges_as_columns_are_no_matrix():
    assert read(pd.DataFrame([[2, 3, 7], [1, 2, 5], [3, 1, 9]], index=[2, 0, 1])) == [(1, 2), (2, 3), (3, 1)]
    assert read(pd.DataFrame([[0, 1, 1], [1, 0, 1], [1, 1, 0]], columns=["src", "dst", "w"])) == [
        (0, 1),
        (1, 0),
        (1, 1),
    ]


@pytest.mark.spark
def test_two_spark_columns_of_one_name(spark):
    members = spark.createDataFrame([(1, "g"), (2, "g")], "id long, team string")
    left, right = members.alias("left"), members.alias("right")
    pairs = left.join(right, "team").where("left.id < right.id").select("left.id", "right.id")
    assert (pairs.columns, settled(pairs)) == (["id", "id"], [(1, 2)])


@pytest.mark.skipif(not hasattr(pa, "uuid"), reason="This pyarrow cannot write UUIDs.")
def test_uuids(tmp_path, engine):
    ids = [uuid.UUID(int=number * 0x1234_5678_9ABC_DEF1**2 % 2**128) for number in range(3)]
    column = pa.array([one.bytes for one in ids], pa.binary(16)).cast(pa.uuid())
    table = pa.table({"a": column[:2], "b": column[1:]})
    pq.write_table(table, tmp_path / "e.parquet")
    expected = sorted([(str(ids[0]), str(ids[1])), (str(ids[1]), str(ids[2]))])
    assert settled(tmp_path / "e.parquet", engine=engine) == settled(table, engine=engine) == expected


@pytest.mark.parametrize("encoding", ["PLAIN", "DELTA_BYTE_ARRAY", None])
def test_parquet_that_spark_reads_itself(tmp_path, engine, monkeypatch, encoding):
    monkeypatch.setattr("graphsumm_core.engines.column_types.SMALL_FILE_BYTES", 0)
    monkeypatch.setattr("graphsumm_core.engines.column_types.MOST_COLUMNS_PER_NEEDED", 0)
    table = pa.table({"a": ["a", "b", None], "b": [b"\xff", b"x", b"y"]})
    pq.write_table(table, tmp_path / "e.parquet", use_dictionary=not encoding, column_encoding=encoding)
    assert settled(tmp_path / "e.parquet", engine=engine, skip_bad_rows=True) == [("a", "ff"), ("b", "78")]


def test_text_labels_stay_text_from_night_to_night(engine):
    first = gs.summarize(pa.table({"a": [1, 2], "b": [2, 10]}), labels="text", directed=True, engine="embedded")
    second = gs.update(first, remove=pa.table({"a": [1], "b": [2]}), effort="low", engine=engine)
    assert (first.labels.to_pylist(), second.labels.to_pylist()) == (["1", "10", "2"], ["10", "2"])


def test_integer_labels_stay_integers_from_night_to_night():
    summary = gs.summarize(pa.table({"a": ["01"], "b": ["2"]}), labels="integer", directed=True)
    with pytest.raises(gs.InputError, match="the label 'n/a'"):
        gs.update(summary, add=pa.table({"a": ["n/a"], "b": ["2"]}))


def test_an_empty_night_keeps_its_type(tmp_path):
    (tmp_path / "e.csv").write_text("")
    assert pa.types.is_large_string(gs.summarize(tmp_path / "e.csv", labels="text").labels.type)


def test_two_sides_of_integers_verify_against_their_own_edges(tmp_path):
    summary = gs.summarize(pa.table({"a": ["01"], "b": ["1"]}), labels="integer", bipartite=True, node_list=["left:2"])
    gs.reconstruct(summary, tmp_path / "back.csv")
    assert summary.labels.to_pylist() == ["left:1", "left:2", "right:1"]
    assert gs.verify(summary, tmp_path / "back.csv")
