"""A result stores how its input was read. Lists of changes, checks and the next night take that from there."""

import pytest

import graphsumm_core as gs
from tests.inputs.test_rules import edges_of, saved

AWKWARD = {
    "a code page": (
        "src,dst\nJosé,Zoë\n",
        "src,dst\nZoë,Åsa\n",
        {"encoding": "cp1252"},
        [("José", "Zoë"), ("Zoë", "Åsa")],
    ),
    "no header": (
        "from,to\n",
        "to,from\nfrom,be\n",
        {"header": False},
        [("from", "be"), ("from", "to"), ("to", "from")],
    ),
    "a header of words": ("a,b\nx,y\n", "a,b\ny,z\n", {"header": True}, [("x", "y"), ("y", "z")]),
    "hashtags": ("src,dst\n#a,b\n", "src,dst\n#c,b\n", {"comments": False}, [("#a", "b"), ("#c", "b")]),
    "columns by name": ("x,b,a\n9,1,2\n", "a,b,x\n3,2,9\n", {"columns": ["a", "b"]}, [(2, 1), (3, 2)]),
    "columns by number": ("9 1 2\n", "9 2 3\n", {"columns": [3, 2]}, [(2, 1), (3, 2)]),
    "a list of another shape": ("9 1 2\n", "src,dst\n3,2\n", {"columns": [3, 2]}, [(2, 1), (3, 2)]),
    "quotes": ("src,dst\n'a,b',c\n", "src,dst\n'd,e',c\n", {"quote": "'"}, [("a,b", "c"), ("d,e", "c")]),
    "raw labels": ("src,dst\nNULL,a\n", "NULL\tb\n", {"raw_labels": True}, [("NULL", "a"), ("NULL", "b")]),
    "one kind": ("user,film\n1,2\n2,1\n", "user,film\n3,3\n", {"bipartite": False}, [(1, 2), (2, 1), (3, 3)]),
    "two sides": ("1,1\n", "2,1\n", {"bipartite": True}, [("left:1", "right:1"), ("left:2", "right:1")]),
    "no weights": ("src,dst,weight\n1,2,5\n", "src,dst,weight\n2,3,5\n", {"weights": False}, [(1, 2), (2, 3)]),
    "weights": (
        "a;b;n\n1;2;1.500\n",
        "a;b;n\n2;3;2.000\n",
        {"weights": "n", "decimal": "comma"},
        [(1, 2, 1500), (2, 3, 2000)],
    ),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_later_inputs_need_no_option(tmp_path, name):
    first, later, options, expected = AWKWARD[name]
    for file, text in (("first", first), ("later", later)):
        (tmp_path / file).write_text(text, encoding=options.get("encoding", "utf-8"))
    summary = gs.summarize(tmp_path / "first", directed=True, **options)
    updated = gs.update(summary, add=tmp_path / "later")
    assert edges_of(updated) == expected
    assert edges_of(gs.update(updated, remove=tmp_path / "later")) == edges_of(summary)
    tonight = gs.summarize(tmp_path / "later", previous=summary)
    assert edges_of(tonight) == [edge for edge in expected if edge not in edges_of(summary)]
    assert (bool(gs.verify(summary, tmp_path / "first")), bool(gs.verify(summary, tmp_path / "later"))) == (True, False)
    for back in ("back.csv", "back.parquet"):
        gs.reconstruct(updated, tmp_path / back)
        assert gs.verify(updated, tmp_path / back)
        assert not gs.update(updated, remove=tmp_path / back).edges


def test_a_first_row_that_may_be_another_header_is_asked_about(tmp_path):
    summary = gs.summarize(saved(tmp_path, "src,dst\nann,bob\n"))
    assert gs.update(summary, add=saved(tmp_path, "cy,dee\n")).edges == 2
    with pytest.raises(gs.InputError, match="a header or an edge"):
        gs.update(summary, add=saved(tmp_path, "giver,taker\nann,cy\n"))


def test_an_option_goes_before_the_stored_reading(tmp_path):
    ranks = gs.pagerank(saved(tmp_path, "a,b,c\n1,2,3\n"), columns=["a", "b"], directed=True)
    assert gs.pagerank(tmp_path / "edges", previous=ranks, columns=["a", "c"]).labels.to_pylist() == [1, 3]
