"""Small files with weights: the content, the option that names them, and the edges."""

PATH = [(1, 2, 7), (2, 3, 9)]
BOTH_WAYS = [*PATH, (2, 1, 7), (3, 2, 9)]
_GRAPHML = """<graphml><key id="d" for="edge" attr.name="km" attr.type="int"><default>9</default></key>
<graph edgedefault="directed"><edge source="1" target="2"><data key="d">7</data></edge>
<edge source="2" target="3"/></graph></graphml>"""
_GEXF = """<gexf><graph defaultedgetype="directed"><attributes class="edge"><attribute id="0" title="km" type="long">
<default>9</default></attribute></attributes><nodes><node id="1"/><node id="2"/><node id="3"/></nodes><edges>
<edge id="a" source="1" target="2" weight="4"><attvalues><attvalue for="0" value="7"/></attvalues></edge>
<edge id="b" source="2" target="3"/></edges></graph></gexf>"""

WEIGHTED = {
    "integers, then a time": ("1\t2\t7\t1700000000\n2\t3\t9\t1700000001\n", 3, PATH),
    "weights first": ("7,1,2\n9,2,3\n", 1, PATH),
    "a header known only by its weights": ("Kunde;Ware;Menge\na;b;7\nb;c;9\n", "menge", [("a", "b", 7), ("b", "c", 9)]),
    "a header that leaves them unnamed": ("src,dst\n1,2,7\n2,3,9\n", 3, PATH),
    "a header in a comment": ("# u v km\n1 2 7\n2 3 9\n", "km", PATH),
    "a first row like counts": ("5 5 4\n1 2 7\n2 3 9\n", 3, [(5, 5, 4), *PATH]),
    "negative and scientific": ("1 2 -7\n2 3 1e3\n", "weight", [(1, 2, -7.0), (2, 3, 1000.0)]),
    "a decimal comma after tabs": ("a\tb\t1,5\nb\tc\t2\n", 3, [("a", "b", 1.5), ("b", "c", 2.0)]),
    "numpy's repr in a dict": ("1 2 {'c': 'x', 'km': np.int64(7)}\n2 3 {'km': 9, 'c': 1}\n", "km", PATH),
    "Matrix Market": ("%%MatrixMarket matrix coordinate integer general\n3 3 2\n1 2 7\n2 3 9\n", 3, PATH),
    "METIS": ("3 2 1\n2 7\n1 7 3 9\n2 9\n", "weight", BOTH_WAYS),
    "METIS with weights of nodes": ("3 2 011\n5 2 7\n5 1 7 3 9\n5 2 9\n", "weight", BOTH_WAYS),
    "DIMACS": ("p sp 3 2\na 1 2 7\na 2 3 9\n", "weight", PATH),
    "the costs of a flow": ("p min 3 2\nn 1 4\na 1 2 0 4 7\na 2 3 0 5 9\n", "weight", PATH),
    "a symmetric matrix": ("%%MatrixMarket matrix coordinate integer symmetric\n3 3 2\n2 1 7\n3 2 9\n", 3, BOTH_WAYS),
    "an exponent in GML": (
        "graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 km 1e-05 ] ]",
        "km",
        [(1, 2, 1e-05)],
    ),
    "a key for nodes in GraphML": (
        _GRAPHML.replace('for="edge"', 'for="node"').replace(
            'target="3"/>', 'target="3"><data key="d">9</data></edge>'
        ),
        "km",
        PATH,
    ),
    "a dynamic weight in GEXF": (
        _GEXF.replace('id="0" title="km"', 'id="weight" title="Weight"').replace('for="0"', 'for="weight"'),
        "weight",
        PATH,
    ),
    "graphology": (
        '{"nodes": [{"key": "a"}, {"key": "b"}], "edges": [{"source": "a", "target": "b", "attributes": {"km": 7}}]}',
        "km",
        [("a", "b", 7)],
    ),
    "LGL": ("# 1\n2 7\n# 2\n3 9\n", "weight", PATH),
    "Pajek's default": ("*Vertices 3\n*Arcs\n1 2 7 c Blue\n2 3\n", "weight", [(1, 2, 7), (2, 3, 1)]),
    "Spark's rows": ("Row(src=1, dst=2, km=7)\nRow(src=2, dst=3, km=9)\n", "km", PATH),
    "tuples with a dict": ("(1, 2, {'c': 'x', 'km': 7})\n(2, 3, 0, {'km': 9})\n", "km", PATH),
    "JSON arrays": ("[1, 2, 7]\n[2, 3, 9]\n", 3, PATH),
    "D3": (
        '{"links": [{"source": 1, "target": 2, "value": 7}, {"source": 2, "target": 3, "value": 9}]}',
        "value",
        PATH,
    ),
    "GraphML's default": (_GRAPHML, "km", PATH),
    "an attribute in GEXF": (_GEXF, "km", PATH),
    "GEXF's own": (_GEXF, "weight", [(1, 2, 4), (2, 3, 1)]),
}
