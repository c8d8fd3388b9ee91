"""Tables of attributes and lists of nodes go through the reader of edges."""

import csv

import networkx as nx
import pytest

import graphsumm_core as gs
from tests.inputs.forms import Form, parquet, write_form
from tests.inputs.other_forms import zipped
from tests.support import cli

TABLES = {
    "blanks": "Id Team\nann north\nbob  south\n",
    "no header": "ann\tnorth\nbob\tsouth\n",
    "no header, and a first key that is no node": "zed,north\nann,north\nbob,south\n",
    "a header of words": "who,where\nann,north\nbob,south\n",
    "Excel's separator line": "sep=;\nid;team\nann;north\nbob;south\n",
    "a comment": "# made in May, by us\nid,team\nann,north\nbob,south\n",
    "a title": "Teams of the year\n\nid,team\nann,north\nbob,south\n",
    "UTF-16": "id\tteam\r\nann\tnorth\r\nbob\tsouth\r\n".encode("utf-16"),
    "a zip": zipped(teams="id,team\nann,north\nbob,south\n", README="Teams"),
    "parts": {"a": "id,team\nann,north\n", "b": "ID,Team\nbob,south\n"},
    "JSON lines": '{"id": "ann", "at": {"team": "north"}}\n{"id": "bob", "at": {"team": "south"}}\n',
    "nested Parquet": parquet(id=["ann", "bob"], at=[{"team": "north"}, {"team": "south"}]),
}


@pytest.fixture(scope="module")
def ranks():
    return gs.pagerank(nx.Graph([("ann", "bob")]))


def teams_in(path):
    with open(path, encoding="utf-8") as file:
        return {row[0]: row[-1] for row in list(csv.reader(file))[1:]}


@pytest.mark.parametrize("name", TABLES)
def test_attributes(tmp_path, ranks, name):
    gs.export(ranks, tmp_path / "out.csv", attributes=write_form(Form(TABLES[name], None), tmp_path / "in"))
    assert teams_in(tmp_path / "out.csv") == {"ann": "north", "bob": "south"}


def test_attributes_in_a_code_page_need_its_name(tmp_path, ranks, engine):
    (tmp_path / "teams").write_bytes("id,team\nann,Zürich\nbob,Genève\n".encode("cp1252"))
    command = ["export", ranks.path, "-o", tmp_path / "out.csv", "--attributes", tmp_path / "teams", "--engine", engine]
    assert "--encoding cp1252" in cli(*command).err
    assert cli(*command, "--encoding", "cp1252").code == 0
    assert teams_in(tmp_path / "out.csv") == {"ann": "Zürich", "bob": "Genève"}


@pytest.mark.parametrize(
    ("nodes", "added"),
    [
        ("zed\nann\n", ["zed"]),
        ("user\nzed\n", ["zed"]),
        ("giver\nzed\n", ["zed"]),
        ("Doe, J\nNew York\n", ["Doe, J", "New York"]),
        ("who;where\nzed;north\n", ["zed"]),
        ("sep=;\nid;team\nzed;north\n", ["zed"]),
    ],
)
def test_a_list_of_nodes(tmp_path, nodes, added):
    (tmp_path / "edges").write_text("giver,taker\nann,bob\n")
    (tmp_path / "nodes").write_text(nodes)
    found = gs.components(tmp_path / "edges", node_list=tmp_path / "nodes", header=True)
    assert found.labels.to_pylist() == sorted(["ann", "bob", *added])


def test_listed_nodes_go_to_the_side_that_their_column_names(tmp_path, engine):
    (tmp_path / "edges").write_text("user,film\n1,1\n")
    (tmp_path / "nodes").write_text("film,year\n7,1999\n")
    options = {"node_list": tmp_path / "nodes", "bipartite": True, "engine": engine}
    assert gs.components(tmp_path / "edges", **options).labels.to_pylist() == ["left:1", "right:1", "right:7"]
    (tmp_path / "nodes").write_text("7\n")
    with pytest.raises(gs.InputError, match="call their column 'user' or 'film'"):
        gs.components(tmp_path / "edges", **options)
