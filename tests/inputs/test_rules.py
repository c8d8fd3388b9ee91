"""What is certain is read, and the rest is asked about."""

import json
import random
import re
import shlex
from itertools import pairwise

import networkx as nx
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import graphsumm_core as gs
from graphsumm_core.inputs.files import edge_list as files
from graphsumm_core.inputs.files.text import TextFile
from tests.inputs.logs import REFUSED_LOGS
from tests.inputs.other_forms import KITE, both_ways, lines
from tests.inputs.support import settled
from tests.inputs.wide_tables import NAMES, hidden_among_extras, some_edges
from tests.support import cli, tuples

PATH = list(pairwise(range(1, 22)))


def saved(folder, content, name="edges"):
    (folder / name).write_text(content)
    return folder / name


def edges_of(result):
    return sorted(result.to_pandas().itertuples(index=False, name=None))


def hidden_table(chance, folder):
    """The input, its edges, the options that name what it is, and whether it has the shape of the one convention."""
    edges = some_edges(chance)
    rows, kinds = hidden_among_extras(edges, chance)
    name = chance.choice([None, None, *NAMES.values()])
    names = name and [name(kind, at) for at, kind in enumerate(kinds)]
    form = chance.choice([" ", ",", "\t", *(["Parquet", "JSON", "pandas"] if names else [])])
    answers = {
        "columns": [kinds.index("source") + 1, kinds.index("target") + 1],
        "header": bool(names),
        "bipartite": False,
    }
    table = folder / "table"
    if len(form) == 1:
        table.write_text("".join(form.join(map(str, row)) + "\n" for row in [names] * bool(names) + rows))
    elif form == "Parquet":
        pq.write_table(pa.table(pd.DataFrame(rows, columns=names)), table)
    elif form == "JSON":
        pd.DataFrame(rows, columns=names).to_json(table, orient="records", lines=True)
    else:
        table = pd.DataFrame(rows, columns=names)
    are_numbers = all(re.fullmatch(r"[0-9.]+", str(field)) for row in rows for field in row[2:])
    is_rising = kinds[0] in ("row number", "serial number", "seconds") and len(rows) > 1
    return table, edges, answers, not names and len(kinds) <= 4 and are_numbers and not is_rising


@pytest.mark.parametrize("seeds", [range(300), pytest.param(range(300, 3000), marks=pytest.mark.slow)], ids=str)
def test_a_hidden_edge_list_is_read_rightly_or_refused(tmp_path, seeds):
    outcomes = []
    for seed in seeds:
        table, edges, answers, is_the_convention = hidden_table(random.Random(seed), tmp_path)
        try:
            assert settled(table) == sorted(set(edges)) or is_the_convention, seed
            outcomes.append("read")
        except gs.InputError as refusal:
            offered = {name: answer for name, answer in answers.items() if f"`{name}=" in str(refusal)}
            assert settled(table, **offered) == sorted(set(edges)) or (
                is_the_convention and "columns" not in offered
            ), seed
            outcomes.append("refused")
    assert min(map(outcomes.count, ("read", "refused"))) > len(seeds) / 5


def test_what_needs_no_flag_comes_back_with_its_ends_in_order(tmp_path):
    accepted = 0
    for chance in map(random.Random, range(150)):
        edges = chance.choice([list, list, both_ways])(some_edges(chance))
        header = chance.choice(["", "src,dst\n", "payer,payee\n", "id_1,id_2\n", "user,item\n", "# Directed graph\n"])
        try:
            summary = gs.summarize(saved(tmp_path, lines("{},{}", edges, header)), effort="low")
        except gs.InputError:
            continue
        gs.reconstruct(summary, tmp_path / "back.parquet", overwrite=True)
        back, accepted = tuples(pq.read_table(tmp_path / "back.parquet")), accepted + 1
        assert set(back) == set(edges) or set(both_ways(back)) == set(edges)
    assert accepted > 75


@pytest.mark.parametrize(
    ("text", "flag", "directed", "edges", "reason"),
    [
        ("1 2\n2 1\n2 3\n", None, True, 3, "only some"),
        ("1 2\n2 1\n3 3\n", None, False, 2, "every edge"),
        ("payer,payee\nann,bob\nbob,ann\n", None, True, 2, "names"),
        ("citing,cited\n1,2\n", None, True, 1, "names"),
        (lines("{},{}", [*PATH, (9, 1)], "source,target\n"), None, True, 21, "names"),
        ("# Directed graph\n1 2\n2 1\n", None, True, 2, "declares"),
        ("# Undirected graph\n# FromNodeId\tToNodeId\n1\t2\n", None, False, 1, "declares"),
        ("% sym unweighted\n1 2\n2 1\n2 3\n", None, False, 2, "declares"),
        ("% bip unweighted\n1 2\n2 1\n", None, False, 2, "two sides"),
        ("Source,Target,Type\n2,1,Undirected\n", None, False, 1, "declares"),
        ("0 1 1\n1 0 0\n1 0 0\n", None, False, 2, "every edge"),
        ("0 1 1\n0 0 0\n0 0 0\n", None, True, 2, "not symmetric"),
        ("1 2\n2 1\n", True, True, 2, "as given"),
        ("# Directed graph\n1 2\n2 1\n2 3\n", False, False, 2, "as given"),
    ],
)
def test_a_certain_direction(tmp_path, text, flag, directed, edges, reason):
    summary = gs.summarize(saved(tmp_path, text), directed=flag)
    assert (summary.directed, summary.edges) == (directed, edges)
    assert reason in summary.manifest["input"]["direction_reason"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 1\n1 2\n", "no edge has its reverse"),
        (lines("{},{}", PATH, "source,target\n"), "smaller label first"),
        (lines("n{},n{}", [sorted(map(str, edge)) for edge in PATH], "source,target\n"), "smaller label first"),
        ("u,v,weight\n1,2,5\n2,1,4\n", "weights differ"),
    ],
)
def test_an_open_direction_stops_only_the_jobs_that_need_it(tmp_path, engine, text, cause):
    with pytest.raises(gs.InputError, match=f"{cause}.*`directed=True` or `directed=False`"):
        gs.reorder(saved(tmp_path, text), engine=engine)
    assert not gs.communities(tmp_path / "edges").directed


def test_a_pipeline_does_not_take_the_direction_of_a_stage_that_ignores_it(tmp_path):
    stages = 'stages = [{ job = "components" }, { job = "pagerank" }]'
    plan = f'output = "${{here}}/out"\ninput.edges = "{saved(tmp_path, "2 1")}"\n{stages}'
    outcome = cli("run", saved(tmp_path, plan, "p.toml"))
    assert (outcome.code, "`directed = true` or `directed = false`" in outcome.err) == (2, True)


@pytest.mark.parametrize("name", ["e.csv", "e.csv.gz", "e.tsv", "e.parquet", "e/", "e.csv/"])
@pytest.mark.parametrize("nodes", [3, 40])
def test_an_undirected_graph_that_we_wrote_never_reads_back_as_directed(tmp_path, name, nodes):
    summary = gs.summarize(nx.path_graph(nodes))
    for write in (gs.reconstruct, lambda *given, **options: gs.export(*given, table="edges", **options)):
        write(summary, f"{tmp_path}/{name}", overwrite=True)
        found = json.loads(cli("inspect", tmp_path / name, "--json").out)
        assert found["directed"] is False or "Have the edges a direction?" in found["questions"][0]
    assert not gs.summarize(summary.to_pandas()).directed


@pytest.mark.spark
def test_nor_does_one_that_spark_wrote(spark, tmp_path):
    summary = gs.summarize(nx.path_graph(3))
    for output in (tmp_path / "e.parquet", "table:undirected_path"):
        gs.reconstruct(summary, output, engine="spark")
        assert not gs.reorder(output).directed
    assert not gs.reorder(summary.to_dataframe()).directed


def test_a_refusal_lists_all_its_questions_with_flags_that_can_be_pasted(tmp_path):
    table = saved(tmp_path, "kind,user,film\nsaw,1,2\nsaw,2,2\nliked,2,1\n")
    outcome = cli("summarize", table, "-o", tmp_path / "out")
    assert (outcome.code, re.findall(r"(?m)^\d\. (\w+ \w+)", outcome.err)) == (2, ["Which two", "Have the", "Are the"])
    assert "   2  'user'  '1', '2', '2'" in outcome.err
    pasted = shlex.split(re.search(r"--columns \S+", outcome.err)[0])
    assert cli("summarize", table, "-o", tmp_path / "out", *pasted, "--bipartite").code == 0
    assert edges_of(gs.load(tmp_path / "out")) == [("left:1", "right:2"), ("left:2", "right:1"), ("left:2", "right:2")]


def test_inspect_shows_the_same_without_failing(tmp_path):
    flows = saved(tmp_path, REFUSED_LOGS["a flow log"].files)
    shown, refused = cli("inspect", flows), cli("summarize", flows, "-o", tmp_path / "out")
    assert (shown.code, refused.code) == (0, 2)
    for words in ("--columns 3,4", "--directed or --undirected", "'10.0.0.2', '10.0.0.3'"):
        assert (words in shown.out, words in refused.err) == (True, True)


@pytest.mark.parametrize("start", ["user,film\n1,2\n2,1\n", "src,dst\n1,NULL\n", "src,dst\n1\n", "src,dst\n\xe9,1\n"])
def test_what_the_sample_can_tell_is_asked_before_the_rest_is_read(tmp_path, monkeypatch, start):
    (tmp_path / "edges").write_bytes(start.encode("latin-1") + b"3,4\n" * 300_000)
    monkeypatch.setattr(files, "LARGE_BYTES", 0)
    monkeypatch.setattr(TextFile.blocks, "__defaults__", (None,))  # reading the whole file would now fail otherwise
    with pytest.raises(gs.InputError, match="open"):
        gs.summarize(tmp_path / "edges")


def test_labels_that_recur_only_below_the_sample_show_an_edge(tmp_path, engine):
    edges = [("ann", "bob"), *[("cy", "dee")] * 20_000, ("bob", "ann")]
    assert settled(saved(tmp_path, lines("{} {}", edges)), engine=engine) == sorted(set(edges))


@pytest.mark.spark
def test_a_spark_table_follows_the_same_rules(spark):
    rows = [(row + 0.5, [row], (row % 4,), (row + 1) % 4) for row in range(8)]
    frame = spark.createDataFrame(rows, "fee double, tags array<int>, up struct<id: long>, down long")
    with pytest.raises(gs.InputError, match=r"`columns=\['up.id', 'down'\]`"):
        settled(frame)
    assert settled(frame, columns=["up.id", "down"], bipartite=False) == [(0, 1), (1, 2), (2, 3), (3, 0)]


@pytest.mark.parametrize(
    ("header", "edges", "asks"),
    [
        ("userId,movieId", [(1, 2), (2, 5)], True),
        ("buyer_id,product_id", [(1, 2), (2, 5)], True),
        ("userId,movieId", [(1, 7), (2, 8)], False),
        ("user,friend", [(1, 2), (2, 5)], False),
        ("citing_paper,cited_paper", [(1, 2), (2, 5)], False),
        ("gene1,gene2", [(1, 2), (2, 5)], False),
        ("p,q", [(1, 2), (2, 5)], False),
        ("customer,product", [*((k, 100_000 + k) for k in range(1, 9000)), (5, 1)], True),
    ],
    ids=range(8),
)
def test_two_things_whose_ids_collide_are_asked_about(tmp_path, engine, header, edges, asks):
    table = saved(tmp_path, lines("{},{}", edges, header + "\n"))
    if asks:
        with pytest.raises(gs.InputError, match="`bipartite=True`"):
            settled(table, engine=engine)
    assert settled(table, engine=engine, bipartite=False if asks else None) == sorted(edges)


def test_so_are_twins_whose_ids_come_from_two_tables(tmp_path):
    table = saved(tmp_path, "source_dataset_l,source_dataset_r,id_l,id_r\ncrm,shop,1,2\ncrm,shop,2,3\n")
    with pytest.raises(gs.InputError, match="`bipartite=True`"):
        settled(table, columns=["id_l", "id_r"])


def test_two_sides_keep_their_names_and_their_order(tmp_path):
    edges = [(user, permission) for user in range(1, 4) for permission in range(1, 9)]
    edges += [(user, 9) for user in range(4, 30)]
    summary = gs.summarize(
        saved(tmp_path, lines("{},{}", edges, "user,<permission>\n")), tmp_path / "out", bipartite=True
    )
    found = [structure for structure in summary.describe().structures if len(structure.sides) == 2]
    assert [[side.side for side in structure.sides] for structure in found] == [["user", "<permission>"]] * 2
    assert "user 1, user 2, user 3 link to <permission> 1" in str(summary.describe())
    assert "user (left) links to <permission> (right)" in cli("info", tmp_path / "out").out
    cli("report", tmp_path / "out", "-o", tmp_path / "page.html")
    assert "<code>&lt;permission&gt; 1" in (tmp_path / "page.html").read_text()
    with pytest.raises(gs.InputError, match=r"Did you mean 'left:1' or 'right:1'\?"):
        summary.neighbors(1)


def test_a_column_called_weight_is_the_weight(tmp_path, engine):
    table = saved(tmp_path, "source,target,Weight\nann,bob,1000\nann,cy,1\n")
    assert edges_of(gs.reorder(table, engine=engine)) == [("ann", "bob", 1000), ("ann", "cy", 1)]
    assert cli("reorder", table, "-o", tmp_path / "out", "--no-weights").code == 0
    assert edges_of(gs.load(tmp_path / "out")) == [("ann", "bob"), ("ann", "cy")]
    assert "not both" in cli("reorder", table, "-o", tmp_path / "no", "--no-weights", "--weights", 3).err


def test_a_job_without_a_use_for_weights_still_runs(tmp_path):
    table = saved(tmp_path, "source,target,weight\nann,bob,heavy\nann,cy,1\n")
    with pytest.raises(gs.InputError, match="`weights=False`"):
        gs.summarize(table)
    for result in (gs.components(table), gs.similar(table), gs.anomalies(table), gs.summarize(table, epsilon=0.1)):
        assert (result.edges, bool(gs.verify(result, table))) == (2, True)


def test_no_weights_holds_for_a_stored_result_too():
    summary = gs.summarize(nx.karate_club_graph())
    assert (summary.weighted, gs.summarize(summary, weights=False, epsilon=0.1).weighted) == (True, False)
    assert gs.pagerank(summary, weights=False).top(3) == gs.pagerank(gs.summarize(summary, weights=False)).top(3)


def test_each_stage_of_a_pipeline_gets_the_weights_that_it_uses(tmp_path):
    table = saved(tmp_path, "src,dst,weight\n2,1,5\n")
    stages = '[{ job = "components" }, { job = "compress" }, { job = "summarize", epsilon = 0.1 }, { job = "verify" }]'
    assert (
        cli("run", saved(tmp_path, f'output = "${{here}}/o"\ninput.edges = "{table}"\nstages = {stages}', "p")).code
        == 0
    )
    assert [gs.load(tmp_path / "o" / stage).weighted for stage in ("compress", "summarize")] == [True, False]


@pytest.mark.parametrize(
    ("weights", "decimal", "expected"),
    [
        (["1.500", "900"], "comma", [1500, 900]),
        (["1.500", "900"], "point", [1.5, 900.0]),
        (["1,500", "2,250"], "point", [1500, 2250]),
        (["1.234,5", "2"], "comma", [1234.5, 2.0]),
    ],
)
def test_a_mark_that_may_group_thousands_is_asked_about(tmp_path, weights, decimal, expected):
    table = saved(tmp_path, f"src;dst;weight\n2;1;{weights[0]}\n3;1;{weights[1]}\n")
    with pytest.raises(gs.InputError, match="`decimal="):
        gs.reorder(table)
    assert repr([weight for *_, weight in edges_of(gs.reorder(table, decimal=decimal))]) == repr(expected)


def test_an_amount_beyond_64_bits_makes_the_weights_floats(tmp_path):
    table = saved(tmp_path, f"src,dst,weight\n2,1,{25 * 10**18}\n3,1,{10**17 + 1}\n")
    assert edges_of(gs.reorder(table)) == [(2, 1, 2.5e19), (3, 1, 1e17)]


def test_a_list_in_a_cell_gives_each_item_the_weight(tmp_path, engine):
    table = saved(tmp_path, lines("{},{},7", [("a", "b;c"), ("b;", "c")], "src,dst,weight\n"))
    assert edges_of(gs.reorder(table, list_separator=";", engine=engine)) == [
        ("a", "b", 7),
        ("a", "c", 7),
        ("b", "c", 7),
    ]


def test_a_table_cut_into_files_must_hold_what_they_declare_together(tmp_path):
    saved(tmp_path, lines("{} {}", KITE[:3], "# Nodes: 5 Edges: 6\n"), "a")
    saved(tmp_path, lines("{} {}", KITE[3:]), "b")
    assert settled(tmp_path) == KITE
    saved(tmp_path, lines("{} {}", KITE[4:]), "b")
    with pytest.raises(gs.InputError, match="declares 6 edges"):
        settled(tmp_path)


def test_an_empty_first_column_in_a_single_row_is_asked_about(tmp_path):
    with pytest.raises(gs.InputError, match="Which two columns"):
        settled(saved(tmp_path, ",7,1\n"), header=False)
