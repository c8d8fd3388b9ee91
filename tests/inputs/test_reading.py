import os
import re

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pyarrow import orc

from graphsumm_core import InputError, summarize
from graphsumm_core.basics.options.wording import with_flags
from tests.inputs.answers import ANSWERED, ANSWERS, READABLE
from tests.inputs.forms import BAD, GOOD, LONG, NAMES, NUMBERS, parquet, write_form
from tests.inputs.logs import REFUSED_LOGS
from tests.inputs.other_forms import REFUSED
from tests.inputs.support import read, settled
from tests.support import cli

BAD = BAD | REFUSED | REFUSED_LOGS


@pytest.mark.parametrize("name", ANSWERED)
def test_reads(tmp_path, engine, name):
    form = ANSWERED[name]
    reader = read if engine == "embedded" else settled
    assert reader(write_form(form, tmp_path), engine=engine, **form.options) == sorted(form.expected)


@pytest.mark.parametrize("name", ANSWERS)
def test_asks_and_names_an_option_that_answers(tmp_path, name):
    form = READABLE[name]
    with pytest.raises(InputError) as refusal:
        read(write_form(form, tmp_path), **form.options)
    assert any(f"`{option}=" in str(refusal.value) for option in ANSWERS[name])


@pytest.mark.parametrize("name", BAD)
def test_refuses(tmp_path, engine, name):
    form = BAD[name]
    with pytest.raises(InputError) as refusal:
        summarize(write_form(form, tmp_path / "in"), tmp_path / "out", engine=engine, **form.options)
    assert re.search(form.expected, with_flags(str(refusal.value)), re.DOTALL)
    assert not (tmp_path / "out").exists()


def test_one_name_far_down_makes_every_label_a_string(tmp_path, engine):
    """The file spans several blocks, and several of Spark's splits."""
    (tmp_path / "edges").write_bytes(b"src\tdst\n" + LONG * 30 + "é\t0\n".encode())
    edges = read(tmp_path / "edges", engine=engine)
    assert (len(edges), edges[0], edges[-1]) == (30_001, ("0", "0"), ("é", "0"))


def test_line_numbers_hold_across_blocks(tmp_path, engine):
    (tmp_path / "edges").write_bytes((LONG * 30).replace(b"\n", b"\r\n") + b"oops\r\n")
    with pytest.raises(InputError, match="line 900001 "):
        read(tmp_path / "edges", engine=engine)


@pytest.mark.parametrize(
    ("edges", "nodes", "labels"),
    [
        ("1 2\n", "id\n9\n2\n", [1, 2, 9]),
        ("a b\n", "New York\n#c\n", ["#c", "New York", "a", "b"]),
        ("1 2\n", '# nodes\n"Id","Label"\n9,x\n', [1, 2, 9]),
        ("1 2\n", parquet(n=[5]), [1, 2, 5]),
    ],
)
def test_a_node_list_keeps_isolated_nodes(tmp_path, edges, nodes, labels):
    (tmp_path / "edges").write_text(edges)
    (tmp_path / "nodes").write_bytes(nodes if isinstance(nodes, bytes) else nodes.encode())
    summary = summarize(tmp_path / "edges", node_list=tmp_path / "nodes", header=False, directed=True)
    assert (summary.labels.to_pylist(), summary.edges) == (labels, 1)


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("title", "semicolon-separated, a header, columns 'from' and 'to', title 'Who follows whom, 2024' skipped"),
        ("KONECT", "space-separated, no header, columns 1 and 2, weights in column 3, further columns ignored"),
        ("records with neither end", "Left out 1 record(s) that have neither end"),
        ("skipped rows", "Skipped 2 bad row(s)"),
        ("skipped rows", "line 4 has an empty endpoint."),
        ("notes by any name", "Left out how.txt"),
    ],
)
def test_says_what_it_detected(tmp_path, name, note):
    outcome = cli(
        "summarize", write_form(GOOD[name], tmp_path / "in"), "-o", tmp_path / "out", "--skip-bad-rows", "--directed"
    )
    assert (outcome.code, note in outcome.err) == (0, True)


def test_a_pipe_is_not_taken_for_an_empty_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="is a pipe"):
        summarize(tmp_path / "pipe")


def test_a_symmetric_matrix_is_undirected(tmp_path):
    (tmp_path / "m.mtx").write_text("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n")
    assert summarize(tmp_path / "m.mtx").neighbors(2) == [1, 3]


@pytest.mark.spark
def test_a_spark_table(spark):
    spark.createDataFrame(NAMES, "follower string, followee string").createOrReplaceTempView("follows")
    spark.createDataFrame(NUMBERS, "a int, b long").write.saveAsTable("numbers")
    assert (read("table:follows"), read("table:numbers")) == (NAMES, NUMBERS)
    with pytest.raises(InputError, match="nowhere cannot be read"):
        read("table:nowhere")


@pytest.mark.parametrize("write", [pq.write_table, orc.write_table])
def test_parts_whose_columns_differ_in_type(tmp_path, engine, write):
    for name, src, kind in (
        ("a", 1, pa.int32()),
        ("b", 2**40, pa.int64()),
        ("c", 3, pa.int32()),
        ("d", "4", pa.string()),
    ):
        write(pa.table({"src": pa.array([src], kind), "dst": pa.array([5], pa.int16())}), tmp_path / name)
    assert sorted(read(tmp_path, engine=engine)) == [(1, 5), (3, 5), (4, 5), (2**40, 5)]
