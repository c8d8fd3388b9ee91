import networkx as nx
import pytest

import graphsumm_core as gs
from graphsumm_core.reporting import page as report_page
from tests.support import EXAMPLE, SHAPES, cli

MARKUP = ["</script><img src=x onerror=alert(1)>", "<b>bold</b>", "{{ 7 * 7 }} <!--"]
JOBS = [gs.summarize, gs.compress, gs.reorder, gs.pagerank]


def click_supernode(page, supernode):
    explorer = page.locator(".explorer").first
    place = explorer.evaluate("(e, id) => e.network.canvasToDOM(e.network.getPosition(id))", supernode)
    explorer.locator("canvas").click(position=place)


def test_every_kind_has_its_section(open_report):
    page = open_report(*(job(EXAMPLE) for job in JOBS), gs.coarsen(EXAMPLE, supernodes=30))
    headings = set(page.locator("h3").all_inner_texts())
    assert headings >= {
        "Where the cost goes",
        "Cliques: close-knit groups",
        "Stars: one node and its neighbours",
        "Bipartite cores: one set of nodes that links to another",
        "SlashBurn order",
        "Natural order",
        "Top nodes",
    }
    assert page.locator("section").count() == page.get_by_text("Seconds by stage").count() == 5
    assert all(image.evaluate("image => image.naturalWidth") > 100 for image in page.locator("img").all())


def test_search_click_and_zoom(open_report):
    summary = gs.summarize(EXAMPLE)
    page, supernode = open_report(summary), summary.supernode("encodings.cp437")
    click_supernode(page, summary.supernode("codecs"))
    assert page.locator("aside li").all_inner_texts() == summary.members(summary.supernode("codecs"))
    page.get_by_role("searchbox", name="label").fill("CP437")
    page.locator("aside").get_by_role("button", name="encodings.cp437").click()
    assert page.locator("aside li").all_inner_texts() == summary.members(supernode)
    assert page.locator(".explorer").evaluate("e => e.network.getSelectedNodes()") == [supernode]
    page.locator(".explorer canvas").hover()
    page.mouse.wheel(0, -200)
    page.wait_for_timeout(200)
    assert page.locator(".explorer").evaluate("e => e.network.getScale()") > 1


def test_markup_in_labels_stays_text(open_report):
    graph = nx.Graph((label, other) for label in MARKUP for other in "abcd")
    summary = gs.summarize(graph)
    page = open_report(summary, gs.pagerank(graph))
    click_supernode(page, summary.supernode(MARKUP[0]))
    assert page.locator("aside li").all_inner_texts() == sorted(MARKUP)
    assert set(MARKUP) <= set(page.locator("td code").all_inner_texts()) & set(
        page.locator("ol code").all_inner_texts()
    )
    assert page.locator("b, img[src=x]").count() == 0


def test_a_large_graph_says_what_was_left_out(open_report, monkeypatch):
    monkeypatch.setattr(report_page, "LABEL_BYTES", 20_000)
    page = open_report(gs.summarize(nx.disjoint_union_all([nx.star_graph(30)] * 299 + [nx.star_graph(930)])))
    text = " ".join(page.inner_text("section").split())
    assert "931 (9.1%) of the nodes and 930 (9.4%) of the edges, in 2 of 600 supernodes" in text
    assert "of 10,200 labels" in text
    assert len(page.locator(".explorer script").text_content()) < 30_000


def test_the_picture_is_connected_and_draws_the_corrections(open_report):
    graph = nx.disjoint_union(nx.ring_of_cliques(30, 9), nx.gnm_random_graph(400, 300, seed=0))
    summary = gs.summarize(graph)
    page = open_report(summary)
    nodes, lines = page.locator(".explorer").evaluate("e => Object.values(e.network.body.data).map(set => set.get())")
    members = [label for node in nodes for label in summary.members(node["id"])]
    assert sorted(members) == list(range(270))
    assert nx.is_connected(nx.Graph((line["from"], line["to"]) for line in lines))
    assert {line["kind"] for line in lines} == {"added"}
    assert f"{graph.subgraph(members).size():,} (" in page.inner_text(".shown")
    assert page.locator(".findings").bounding_box()["y"] < page.locator(".explorer").bounding_box()["y"]


def test_the_edges_that_a_superedge_lacks_are_drawn(open_report):
    graph = nx.complete_bipartite_graph(6, 8)
    graph.remove_edge(0, 6)
    lines = open_report(gs.summarize(graph)).locator(".explorer").evaluate("e => e.network.body.data.edges.get()")
    assert [(line["kind"], line["title"]) for line in lines] == [
        (kind, "47 of 48 possible edges") for kind in ("superedge", "removed")
    ]


def test_weights_are_shown(open_report):
    graph = nx.complete_bipartite_graph(6, 8)
    nx.set_edge_attributes(graph, 2.5, "weight")
    page = open_report(gs.summarize(graph, weights="weight"), gs.coarsen(graph, weights="weight", supernodes=2))
    for explorer in page.locator(".explorer").all():
        assert explorer.evaluate("e => e.network.body.data.edges.get()")[0]["title"].endswith("of weight 120")
    assert "48 edges of weight 120" in page.inner_text(".findings")


@pytest.mark.parametrize("shape", ["empty", "self-loops"])
def test_graphs_with_nothing_to_draw(tmp_path, shape):
    assert cli("report", *(job(SHAPES[shape]).path for job in JOBS), "-o", tmp_path / "r.html").code == 0
    assert (tmp_path / "r.html").read_text().count("<section") == len(JOBS)
