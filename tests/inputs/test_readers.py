"""What holds for every format."""

import gzip
import json
import random
import re
import zipfile
from functools import partial

import networkx as nx
import pytest

from graphsumm_core import InputError, summarize
from graphsumm_core.basics.options.reading import FORMATS
from graphsumm_core.inputs.files import streams, text
from graphsumm_core.inputs.formats.choose import READERS
from tests.inputs.answers import ANSWERED
from tests.inputs.forms import LONG, PLAIN, write_form
from tests.inputs.fuzz import fuzz, seeds_by_format
from tests.inputs.other_forms import KITE, NAMED, REFUSED, lines, tarred
from tests.inputs.support import read, settled
from tests.support import ROOT, cli


def test_the_formats_are_those_of_the_option_and_the_docs():
    documented = re.findall(r"^\| `([a-z0-9-]+)` \|", (ROOT / "docs/input.md").read_text(), re.MULTILINE)
    assert sorted(READERS) == sorted(FORMATS) == sorted(documented)


@pytest.fixture(scope="module")
def seeds(tmp_path_factory):
    return seeds_by_format(tmp_path_factory.mktemp("seeds"))


@pytest.mark.parametrize("name", READERS)
def test_a_damaged_file_gives_edges_or_an_input_error(tmp_path, seeds, name):
    assert min(fuzz(name, seeds[name], tmp_path, map(random.Random, range(120)))) > 0


@pytest.mark.parametrize("size", [1, 7, 16])
def test_a_cut_between_blocks_changes_nothing(tmp_path, monkeypatch, size):
    monkeypatch.setattr(text.TextFile.blocks, "__defaults__", (size,))
    for number, form in enumerate(ANSWERED.values()):
        assert settled(write_form(form, tmp_path / str(number)), **form.options) == sorted(form.expected)


def metis(graph):
    lists = (" ".join(str(other + 1) for other in graph[node]) for node in sorted(graph))
    return "\n".join([f"{len(graph)} {graph.number_of_edges()}", *lists])


def test_lines_that_depend_on_earlier_blocks(tmp_path, engine):
    """Padding takes each file over several of the engine's blocks."""
    graph, padding = nx.gnm_random_graph(300, 900, seed=1), " " * 12_000
    edges = sorted((a + 1, b + 1) for a, b in graph.to_directed().edges)
    contents = {
        "g.graph": metis(graph).replace("\n", "\n" + "%\n" * 10 + f"%{padding * 3}\n"),
        "g.lgl": "".join(f"# {a + 1}\n" + "".join(f"{b + 1}{padding[:6000]}\n" for b in graph[a]) for a in graph),
        "g.csv": lines('{},{},"7,8\n' + padding[:6000] + '\n9,9"', edges, "src,dst,note\n"),
    }
    for name, content in contents.items():
        (tmp_path / name).write_text(content)
        assert read(tmp_path / name, engine=engine) == edges


@pytest.mark.parametrize(
    ("content", "nodes"),
    [
        ("p edge 4 1\ne 1 2\n", 4),
        ("4 1\n3\n\n1\n", 4),
        ("*Vertices 4\n*Edges\n1 2\n", 4),
        ("# a\nb\n# c\n", 3),
        ("%%MatrixMarket matrix coordinate pattern general\n6 6 1\n1 2\n", 6),
        ("%%MatrixMarket matrix coordinate pattern general\n2 5 1\n1 2\n", 7),
        ("% bip unweighted\n% 1 2 3\n1 2\n", 5),
        ("*Vertices 5 2\n*Edges\n1 3\n", 5),
        (",a,b,c,d\nx,0,1,0,0\ny,0,0,0,0\n", 6),
    ],
)
def test_declared_nodes_are_kept(tmp_path, content, nodes):
    (tmp_path / "graph").write_text(content)
    assert summarize(tmp_path / "graph").nodes == nodes


@pytest.mark.parametrize("pack", [bytes, partial(gzip.compress, compresslevel=1)])
def test_a_document_above_its_limit_is_refused(tmp_path, pack):
    (tmp_path / "g").write_bytes(pack(b"<graphml>" + b"<node/>\n" * (9 << 20)))
    with pytest.raises(InputError, match="GraphML, which is read whole, up to 64 MiB"):
        summarize(tmp_path / "g")


def test_a_second_graph_behind_a_large_one_in_a_tar(tmp_path, monkeypatch):
    monkeypatch.setattr(streams, "LARGE_MEMBER_BYTES", 1000)
    (tmp_path / "one.tar").write_bytes(tarred(a=LONG, README=PLAIN))
    (tmp_path / "two.tar").write_bytes(tarred(a=LONG, b=PLAIN))
    assert len(read(tmp_path / "one.tar")) == 30_000
    with pytest.raises(InputError, match="several files"):
        read(tmp_path / "two.tar")


@pytest.mark.parametrize(
    ("name", "option"),
    [
        ("short lists", "--format adjacency-list"),
        ("dates first", "--columns 2,3"),
        ("ids first", "--columns 2,3"),
        ("an unknown separator", "--separator ~"),
    ],
)
def test_the_option_that_a_refusal_names_reads_the_file(tmp_path, name, option):
    outcome = cli("inspect", write_form(REFUSED[name], tmp_path), *option.split(), "--json")
    expected = [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4), (4, 2)] if name == "short lists" else KITE
    assert list(map(tuple, json.loads(outcome.out)["edges"])) == expected


def test_inspect(tmp_path):
    (tmp_path / "edges.csv").write_text(lines("7,{1},{0}", NAMED, "w,to,from\n"))
    assert cli("inspect", tmp_path / "edges.csv").out.splitlines()[:5] == [
        "  format     comma-separated, a header, columns 'from' and 'to', further columns ignored",
        "  columns    w, to, from",
        "  direction  directed: the names of its columns have a direction",
        "First edges",
        "  'aar'   ->  'elbe'",
    ]


def test_inspect_reads_only_the_start(tmp_path):
    (tmp_path / "edges").write_bytes(LONG * 3 + b"oops\n")
    found = json.loads(cli("inspect", tmp_path / "edges", "--json").out)
    assert (found["is_whole"], found["edges"][:2]) == (False, [[0, 0], [1, 7919]])


def test_an_empty_first_row_and_a_nameless_member_are_no_crash(tmp_path):
    (tmp_path / "e.txt").write_text('\t"\n2\t3\n')
    with zipfile.ZipFile(tmp_path / "e.zip", "w") as archive:
        archive.writestr("?", "1 2\n")
        archive.writestr("edges.txt", "3 4\n")
    (tmp_path / "e.zip").write_bytes((tmp_path / "e.zip").read_bytes().replace(b"\0?", b"\0\0"))
    assert read(tmp_path / "e.txt", skip_bad_rows=True) == [(2, 3)]
    assert read(tmp_path / "e.zip") == [(3, 4)]


def test_metis_whose_first_nodes_link_only_to_its_last(tmp_path):
    half = 4000
    graph = nx.empty_graph(2 * half)
    graph.add_edges_from((node, half + (node + step) % half) for node in range(half) for step in (0, 1))
    (tmp_path / "graph").write_text(metis(graph))
    assert settled(tmp_path / "graph") == sorted((a + 1, b + 1) for a, b in graph.to_directed().edges)


def test_nodes_in_json_go_by_the_field_that_the_edges_use(tmp_path):
    nodes = [{"colour": "red", "key": name} for name in "abc"]
    (tmp_path / "g.json").write_text(json.dumps({"nodes": nodes, "edges": [{"source": "a", "target": "b"}]}))
    assert summarize(tmp_path / "g.json").labels.to_pylist() == ["a", "b", "c"]


@pytest.mark.parametrize("write", [nx.write_graphml_xml, nx.write_gexf, nx.write_gml])
def test_parallel_edges_of_a_document_add_up(tmp_path, write):
    write(nx.MultiGraph([(1, 2, {"weight": 3}), (2, 1, {"weight": 3})]), tmp_path / "graph")
    assert summarize(tmp_path / "graph").weight(1, 2) == 6
