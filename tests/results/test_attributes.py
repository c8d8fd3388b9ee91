import csv
import gzip
import json

import networkx as nx
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import graphsumm_core as gs
from tests.support import cli, tuples, write_undirected

GRAPH = nx.disjoint_union(nx.complete_graph(8), nx.star_graph(11))
PAGES = pa.table(
    {
        "page": list(GRAPH),
        "title": [f"Page {node}" for node in GRAPH],
        "type": ["tvshow" if node < 8 else "company" for node in GRAPH],
    }
)
AS_CSV = "page,title,type\n" + "".join(",".join(map(str, row)) + "\n" for row in tuples(PAGES))
HOSTILE = ["=1+1", "@SUM(A1)", "-2+3", "\t=x", 'a,"b"', "two\nlines", "x;=cmd", "-3.5", "é"]


@pytest.fixture(scope="module")
def found():
    return gs.communities(GRAPH)


def test_a_group_is_shown_by_its_best_connected_names_and_its_traits(found):
    assert str(found.describe(attributes=PAGES, name="title")).splitlines()[2:] == [
        "Largest communities",
        "   1. Page 8, Page 9, Page 10 and 9 more",
        "      community 0 has 12 nodes, and 11 of its 11 edges (100%) stay inside it",
        "      type is company for all 12, against 60% overall",
        "   2. Page 0, Page 1, Page 2 and 5 more",
        "      community 1 has 8 nodes, and 28 of its 28 edges (100%) stay inside it",
        "      type is tvshow for all 8, against 40% overall",
    ]
    assert gs.communities(nx.star_graph(["m", "a", "b", "c", "z"])).describe().largest_supernodes[0].named[0] == "m"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("plain.csv", AS_CSV.encode()),
        ("excel.csv", b"\xef\xbb\xbf" + AS_CSV.replace(",", ";").replace("\n", "\r\n").encode()),
        ("wide.txt", AS_CSV.replace(",", "\t").encode("utf-16")),
        ("spaced.csv", AS_CSV.replace(",", ", ").rstrip().encode()),
        ("zipped.csv.gz", gzip.compress(AS_CSV.encode())),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_text_files(found, tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert found.to_table(attributes=tmp_path / name) == found.to_table(attributes=PAGES)


def test_other_tables(found, tmp_path):
    expected, frame = found.to_table(attributes=PAGES), PAGES.to_pandas()
    pq.write_table(PAGES, tmp_path / "pages.parquet")
    (tmp_path / "parts").mkdir()
    for number, part in enumerate((frame[:5], frame[5:])):
        part.to_csv(tmp_path / f"parts/part-{number}.csv", index=False)
    floats = frame.assign(page=frame["page"].astype(float), type=frame["type"].astype("category"))
    for table in (tmp_path / "pages.parquet", tmp_path / "parts", floats, frame.set_index("page"), PAGES.to_reader()):
        assert found.to_table(attributes=table) == expected
    assert found.to_table(attributes=PAGES.select([1, 2, 0]), key="page") == expected
    assert expected.column_names == ["label", "community", "title", "type"]


def test_numbers_keep_their_types_and_taken_names_get_a_prefix(found):
    table = pa.table({"k": [8], "label": ["x"], "id": [1.5], "tags": [["a"]]})
    assert found.to_table(attributes=table, top=1).to_pylist() == [
        {"label": 8, "community": 0, "label_label": "x", "id": 1.5, "tags": "['a']"}
    ]


def test_keys_that_do_not_match_are_counted(found, capsys):
    table = pd.DataFrame({"page": [1, 2, 77, 78, None], "title": list("abcde")})
    assert found.describe(attributes=table, name="title").largest_supernodes[1].names == ["0", "a", "b", "3"]
    said = capsys.readouterr().err
    assert all(words in said for words in ("2 of the 4 keys", "'77'", "1 row(s)", "18 of the 20 nodes have no"))


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (b"page,title\n1,a\n1,b\n", [], "The key '1' has more than one row"),
        (b"page,title\n1,a\n", ["--name", "titel"], "Did you mean 'title'?"),
        (b"page,title\n1,a,b\n", [], "line 2 has more fields"),
        (b"page,a,a\n1,2,3\n", [], "two columns called 'a'"),
        (b"page\n1\n", [], "at least one more column"),
        (b"", [], "is empty"),
        (gzip.compress(AS_CSV.encode())[:-9], [], "truncated or corrupt"),
    ],
    ids=range(7),
)
def test_bad_tables_are_refused(found, tmp_path, content, options, words):
    (tmp_path / "a.csv").write_bytes(content)
    outcome = cli("describe", found.path, "--attributes", tmp_path / "a.csv", *options)
    assert (outcome.code, words in outcome.err) == (2, True), outcome.err


def test_an_export_does_not_replace_its_attributes(found, tmp_path):
    (tmp_path / "a.csv").write_text(AS_CSV)
    outcome = cli("export", found.path, "--attributes", tmp_path / "a.csv", "-o", tmp_path / "a.csv", "--overwrite")
    assert (outcome.code, (tmp_path / "a.csv").read_text()) == (2, AS_CSV)
    assert "--key and --name choose columns" in cli("describe", found.path, "--name", "title").err


def test_each_side_takes_the_table_whose_key_has_its_name():
    summary = gs.summarize(pa.table({"user": [1, 1, 2, 2], "permission": [1, 2, 1, 2]}), bipartite=True)
    users = pa.table({"user": [1, 2], "name": ["Ann", "Bob"]})
    permissions = pa.table({"permission": [1, 2], "title": ["read", "write"]})
    (core,) = [
        one
        for one in summary.describe(attributes=[users, permissions], name=["name", "title"]).structures
        if one.kind == "core"
    ]
    assert str(core) == "Ann, Bob link to read, write"


def test_hostile_values_stay_text_in_a_spreadsheet(tmp_path, engine):
    table = pa.table({"page": range(len(HOSTILE)), "=heading": HOSTILE})
    gs.export(gs.components(nx.path_graph(len(HOSTILE))), tmp_path / "out.csv", attributes=table, engine=engine)
    with open(tmp_path / "out.csv", newline="", encoding="utf-8") as file:
        values = [row[2] for row in csv.reader(file)]
    assert values == ["'=heading", *(f"'{value}" for value in HOSTILE[:4]), *HOSTILE[4:]]
    assert '"x;=cmd"' in (tmp_path / "out.csv").read_text(encoding="utf-8")


def test_diff_and_graphml_use_the_names(tmp_path):
    later = GRAPH.copy()
    later.remove_node(19)
    changes = gs.diff(gs.summarize(GRAPH), gs.summarize(later), attributes=PAGES, name="title")
    assert "Page 8 (8) to Page 19 (19)" in str(changes)
    assert "Page 19 (19): " in str(gs.diff(gs.pagerank(GRAPH), gs.pagerank(later), attributes=PAGES, name="title"))
    gs.export(gs.communities(GRAPH), tmp_path / "g.graphml", attributes=PAGES, name="title")
    assert nx.read_graphml(tmp_path / "g.graphml").nodes["0"]["label"] == "Page 8 +11"


def test_a_pipeline_redoes_its_report_when_the_attributes_change(tmp_path):
    write_undirected(GRAPH, tmp_path / "edges.txt")
    report = '{ job = "report", attributes = "${here}/a.csv", name_column = "title" }'
    stages = f'[{{ job = "anomalies" }}, {{ job = "communities" }}, {report}]'
    (tmp_path / "p.toml").write_text(
        f'output = "{tmp_path}/out"\ninput.edges = "{tmp_path}/edges.txt"\nstages = {stages}'
    )
    for word, status in (("Page", "done"), ("Page", "skipped"), ("Seite", "done")):
        if status == "done":
            (tmp_path / "a.csv").write_text(AS_CSV.replace("Page", word))
        assert json.loads(cli("run", tmp_path / "p.toml", "--json").out)["stages"][-1]["status"] == status
        assert f"{word} 8" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


@pytest.mark.spark
@pytest.mark.classic
def test_on_spark_from_a_graphframe_and_from_a_file(spark, found, tmp_path):
    from graphframes import GraphFrame

    vertices = spark.createDataFrame(tuples(PAGES), "id long, title string, type string")
    frame = GraphFrame(vertices, spark.createDataFrame([], "src long, dst long"))
    assert found.describe(attributes=frame, name="title") == found.describe(attributes=PAGES, name="title")
    (tmp_path / "a.csv").write_text(AS_CSV)
    table = gs.load(found.path, engine="spark").to_table("groups", attributes=tmp_path / "a.csv")
    assert sorted(tuples(table)) == tuples(found.to_table("groups", attributes=PAGES))


def test_a_line_of_spaces_is_no_row(tmp_path):
    (tmp_path / "nodes.csv").write_text("id,team\n0,red\n   \n1,blue\n")
    table = gs.components(nx.path_graph(2)).to_table(attributes=tmp_path / "nodes.csv")
    assert table["team"].to_pylist() == ["red", "blue"]
