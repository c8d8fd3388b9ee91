import json

import networkx as nx
import pyarrow as pa

import graphsumm_core as gs
from graphsumm_core.reporting import community_map
from tests.reporting.test_page import MARKUP

GRAPH = nx.disjoint_union_all([nx.complete_bipartite_graph(3, 12), nx.complete_graph(10), nx.path_graph(2)])
GRAPH.add_edge(3, 15)
PAGES = pa.table(
    {
        "page": list(GRAPH),
        "title": [f"Page {node}" for node in GRAPH],
        "type": ["shop" if node < 15 else "show" for node in GRAPH],
    }
)


def click_circle(page, circle):
    place = page.locator(".map").evaluate("(e, id) => e.network.canvasToDOM(e.network.getPosition(id))", circle)
    page.locator(".map canvas").click(position=place)


def map_data(page):
    return json.loads(page.locator(".map script").text_content())


def test_a_click_opens_a_community_down_to_its_supernodes_and_members(open_report):
    page = open_report(gs.summarize(GRAPH), gs.anomalies(GRAPH), attributes=PAGES, name="title")
    assert page.locator("h2").all_inner_texts()[0].startswith("The whole graph 27 nodes in 3 communities")
    assert page.locator("h2").nth(1).inner_text().startswith("Anomalies")
    assert page.locator(".oddities tr").first.inner_text().split()[:7] == ["1", "Page", "3", "3", "Page", "15", "15"]
    assert page.locator(".legend li").all_inner_texts() == ["shop", "show"]
    click_circle(page, 0)
    panel = page.locator(".panel")
    assert panel.locator("h3").inner_text() == "Page 0, Page 1, Page 2 and 12 more"
    assert panel.locator(".fact").all_inner_texts() == [
        "Community 0: 15 nodes",
        "type is shop for all 15, against 56% overall",
        "36 of its 37 edges (97%) stay inside it",
    ]
    assert panel.locator(".member:visible").count() == 15
    panel.get_by_text("Members, the best").click()
    panel.get_by_text("Supernodes: 2 sets").click()
    panel.get_by_text("Page 0 and 2 more").click()
    assert panel.locator(".member:visible").all_inner_texts() == ["Page 0 (0)", "Page 1 (1)", "Page 2 (2)"]


def test_a_search_for_a_name_leads_to_its_community(open_report):
    page = open_report(gs.communities(GRAPH), attributes=PAGES, name="title")
    page.get_by_role("searchbox").fill("page 19")
    page.get_by_role("button", name="Page 19").click()
    assert page.locator(".panel .fact").first.inner_text() == "Community 1: 10 nodes"
    assert page.locator(".found .member").inner_text() == "Page 19 (19)"
    assert page.locator(".map").evaluate("e => e.network.getSelectedNodes()") == [1]


def test_small_communities_share_circles_so_that_all_nodes_are_covered(open_report, monkeypatch):
    monkeypatch.setattr(community_map, "MEMBER_BYTES", 20_000)
    page = open_report(gs.compress(nx.disjoint_union_all([nx.path_graph(2 + k % 7) for k in range(700)])))
    data = map_data(page)
    assert sum(circle["size"] for circle in data["circles"]) == 3500
    assert data["circles"][-1]["title"] == "200 communities of 2 to 3 node(s)"
    assert all(data["members"]) and len(json.dumps(data["members"])) < 20_000
    assert f"cover {data['listed']:,} of the 3,500 nodes" in " ".join(page.inner_text(".map").split())


def test_markup_in_names_and_values_stays_text(open_report):
    hostile = {
        "page": list(GRAPH),
        MARKUP[0]: [MARKUP[node % 3] for node in GRAPH],
        MARKUP[1]: [MARKUP[node < 15] for node in GRAPH],
    }
    page = open_report(gs.summarize(GRAPH), gs.anomalies(GRAPH), attributes=pa.table(hostile), name=MARKUP[0])
    page.locator(".map canvas").hover(
        position=page.locator(".map").evaluate("e => e.network.canvasToDOM({x: 0, y: 0})")
    )
    assert MARKUP[0] in page.locator(".map .vis-tooltip").inner_text()
    click_circle(page, 0)
    assert page.locator(".panel h3").inner_text().startswith(", ".join(MARKUP))
    assert set(page.locator(".legend li").all_inner_texts()) == set(MARKUP[:2])
    assert page.locator("b, img[src=x]").count() == 0


def test_a_page_stays_below_ten_megabytes_whatever_the_labels(tmp_path):
    graph = nx.disjoint_union_all([nx.complete_bipartite_graph(3, 30)] * 200)
    graph.add_edges_from((node, node + 40) for node in range(0, 6000, 7))
    graph = nx.relabel_nodes(graph, lambda node: f"{node}" + "\U0001f600<" * 400)
    gs.report([job(graph) for job in (gs.summarize, gs.anomalies, gs.communities)], tmp_path / "r.html")
    assert 3_000_000 < (tmp_path / "r.html").stat().st_size < 10_000_000
