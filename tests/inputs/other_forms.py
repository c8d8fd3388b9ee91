"""Files that are not plain edge lists, though their lines have two fields, and real graphs that resemble them."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

from pyarrow import feather
from scipy import sparse

from tests.inputs.forms import NUMBERS, PLAIN, Form, parquet, table_file


def zipped(**files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(**files):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


def lines(pattern, edges, header=""):
    return header + "".join(pattern.format(*edge, row=row) + "\n" for row, edge in enumerate(edges, 1))


def both_ways(edges):
    return [*edges, *(edge[::-1] for edge in edges)]


KITE = [(1, 2), (1, 3), (1, 4), (2, 3), (3, 4), (4, 5)]
RIVERS = {1: "aar", 2: "elbe", 3: "inn", 4: "main", 5: "oder"}
NAMED = [(RIVERS[a], RIVERS[b]) for a, b in KITE]
SIDES = [("left:1", "right:1"), ("left:1", "right:3"), ("left:2", "right:1")]
STAR, TREE = [(9, leaf) for leaf in range(1, 8)], [(child, child // 2) for child in range(2, 12)]
MATCHING = [(f"p{k}", f"q{k}") for k in range(8)]
GRAPHML = '<graphml><graph edgedefault="directed"><node id="1"/>{}</graph></graphml>'

READ = {
    "adjacency list": Form("1 2 3 4\n2 3\n3 4\n4 5\n5\n", KITE),
    "adjacency list of names": Form("aar,elbe,inn,main\nelbe,inn,,\ninn,main,,\nmain,oder,,\n", NAMED),
    "adjacency list after a tab": Form("node\tneighbours\n1\t2,3,4\n2\t3\n3\t4\n4\t5\n", KITE),
    "adjacency list after a colon": Form("1: 2 3 4\n2: 3\n3: 4\n4: 5\n5:\n", KITE),
    "adjacency list in brackets": Form("(1, [2, 3, 4])\n(2, [3])\n(3, [4])\n(4, [5])\n", KITE),
    "adjacency list with degrees": Form("1 3 2 3 4\n2 1 3\n3 1 4\n4 1 5\n5 0\n", KITE),
    "adjacency list of a cycle": Form("1 2 4\n2 1 3\n3 2 4\n4 1 3\n", both_ways([(1, 2), (2, 3), (3, 4), (1, 4)])),
    "adjacency list in parts": Form({"p0": "4\t5\n", "p1": "1\t2,3,4\n2\t3\n3\t4\n"}, KITE),
    "adjacency list by option": Form("1 2 3\n7 1\n", [(1, 2), (1, 3), (7, 1)], {"format": "adjacency-list"}),
    "METIS": Form("% a kite\n5 6\n2 3 4\n1 3\n1 2 4\n% half\n1 3 5\n4\n", both_ways(KITE)),
    "METIS with weights": Form("4 2 011\n7 2 9\n7 1 9 4 8\n7\n7 2 8\n", both_ways([(1, 2), (2, 4)])),
    "METIS with a blank line": Form("3 1\n3\n\n1\n", [(1, 3), (3, 1)]),
    "DIMACS": Form(lines("e {} {}", KITE, "c a kite\np edge 5 6\nn 1 7\n"), KITE),
    "DIMACS arcs": Form(lines("a {} {} 7", KITE, "p max 5 6\nn 1 s\nn 5 t\n"), KITE),
    "PACE": Form(lines("{} {}\nc note", KITE, "p ds 5 6\n"), KITE),
    "Steiner": Form(lines("E {} {} 1", KITE, "SECTION Graph\nNodes 5\nEdges 6\n") + "END\n\nT 1\nEOF\n", KITE),
    "Matrix Market, one %": Form(
        lines("{} {}", KITE, "%MatrixMarket matrix coordinate pattern general\n5 5 6\n"), KITE
    ),
    "Matrix Market, indented": Form(lines(" {}\t{} 2", KITE, " %%matrixmarket MATRIX coordinate real\n 5 5 6\n"), KITE),
    "Matrix Market, size in a comment": Form(
        lines("{} {} 3", KITE, "%%MatrixMarket matrix coordinate\n% 5 5 6\n"), KITE
    ),
    "Matrix Market, no size": Form(lines("{} {}", KITE, "%%MatrixMarket matrix coordinate pattern general\n"), KITE),
    "Matrix Market, no banner": Form(lines("{} {} 0.5", KITE, "5 5 6\n"), KITE),
    "Matrix Market, no banner or fractions": Form(lines("{} {} 1", KITE, "5 5 6\n"), KITE),
    "Matrix Market, two sides": Form("%%MatrixMarket matrix coordinate pattern general\n2 3 3\n1 1\n1 3\n2 1\n", SIDES),
    "Pajek": Form('*Vertices 3\n1 "a b" 0.1\n2 c\n*Arcs\n1 2 5\n*Edges\n2 3\n', [("a b", "c"), ("c", "3"), ("3", "c")]),
    "Pajek lists": Form("% kite\n*Network k\n*vertices 5\n*Arcslist\n1 2 3 4\n2 3\n3 4\n4 5\n", KITE),
    "Pajek, two modes": Form('*Vertices 4 2\n1 "1"\n2 "2"\n3 "1"\n4 "3"\n*Edges\n1 3\n4 1\n2 3\n', SIDES),
    "GraphML": Form(GRAPHML.format(lines('<edge source="{}" target="{}"><data key="x"/></edge>', KITE)), KITE),
    "GEXF": Form(
        '<?xml version="1.0"?>\n<gexf xmlns="http://gexf.net/1.3"><graph defaultedgetype="directed"><edges>'
        + lines('<edge source="{}" target="{}"/>', NAMED)
        + "</edges></graph></gexf>",
        NAMED,
    ),
    "GML": Form(
        'Creator "x"\ngraph\n[\n directed 1\n node [ id 0 label "é" ]\n node [ id 1 label "b" ]\n'
        + " edge [ source 1 target 0 ]\n" * 2
        + "]\n",
        [("b", "é")],
    ),
    "JSON lines": Form(lines('{{"w": {{"dst": 0}}, "dst": {1}, "src": {0}}}', KITE), KITE),
    "JSON lines of mixed types": Form('["a\\u00e9", 1, {}]\n[1, "b"]\n', [("aé", "1"), ("1", "b")]),
    "JSON for D3": Form(
        '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}', [("b", "a")]
    ),
    "JSON pairs": Form("[\n [1, 2],\n [2, 3],\n [7, 1]\n]\n", NUMBERS),
    "SIF": Form({"k.sif": "aar pp elbe inn main\nelbe pp inn\ninn pd main\nmain pp oder\nlone\n"}, NAMED),
    "triples": Form(lines("{}\tflows_into\t{}", NAMED), NAMED),
    "triples of numbers": Form(lines("{} _near {}", KITE), KITE),
    "triples with a header": Form(lines("{},r{row},{}", NAMED, "subject,predicate,object\n"), NAMED),
    "triples with their own header": Form(lines("{},r{row},{}", NAMED, "e,relation,f\n"), NAMED),
    "N-Triples": Form(
        '<x:a> <x:p> <x:b> .\n<x:a> <x:q> "a b"@en .\n_:c <x:p> <x:a>.\n', [("x:a", "x:b"), ("_:c", "x:a")]
    ),
    "multiline adjacency list": Form("1 2\n2 {}\n3 {'w': 1}\n2 0\n", KITE[:2]),
    "graph6": Form(">>graph6<<Bg\n", [(0, 1), (1, 2)]),
    "sparse6": Form(">>sparse6<<:Bd\n", [(0, 1), (1, 2)]),
    "npz": Form(table_file(lambda _, file: sparse.save_npz(file, sparse.csr_array([[0, 1], [0, 0]]), False)), [(0, 1)]),
    "Feather": Form(table_file(feather.write_feather, a=[1, 2, 7], b=[2, 3, 1]), NUMBERS),
    "dense Matrix Market": Form("%%MatrixMarket matrix array real general\n2 2\n0\n0\n1.5\n0\n", [(1, 2)]),
    "LGL": Form("# 1\n2 0.5\n3 1\n4 1\n# 2\n3 2\n# 3\n4 1\n# 4\n5 1\n", KITE),
    "LGL without weights": Form("# a\nb\nc\n# d\n", [("a", "b"), ("a", "c")]),
    "matrix": Form("0 1 1\n0 0 0\n1 0 0\n", [(0, 1), (0, 2), (2, 0)]),
    "matrix with labels": Form(",a,b\na,0,2.5\nb,,1\n", [("a", "b"), ("b", "b")]),
    "matrix from R": Form('"a" "b" "c"\n"a" 0 1 0\n"b" 0 0 0\n"c" 1 0 0\n', [("a", "b"), ("c", "a")]),
    "a row for each end": Form("1 1 1 2 3 4\n2 3 4 3 4 5\n", KITE),
    "Scala's tuples": Form({"part-0": lines("({},{})", KITE[:1]), "part-1": lines("({},{},0.5)", KITE[1:])}, KITE),
    "Python's tuples": Form("""('a, b', u'c')\n("it's", 'd\\xe9')\n""", [("a, b", "c"), ("it's", "dé")]),
    "Spark's rows": Form(lines("Row(w=1, dst='{1}', src='{0}')", NAMED), NAMED),
    "Spark's rows in Scala": Form(lines("[{},{}]", NAMED), NAMED),
    "tuples as labels": Form("(0, 0) (0, 1) {}\n(0, 0) (1, 0) {}\n", [("(0, 0)", "(0, 1)"), ("(0, 0)", "(1, 0)")]),
    "xz": Form({"e.xz": lzma.compress(PLAIN)}, NUMBERS),
    "zip": Form(
        zipped(**{"README": "Some words\n", "k/k.txt.gz": gzip.compress(PLAIN), "__MACOSX/._k": "8 9"}), NUMBERS
    ),
    "tar": Form(
        {"k.tar.gz": gzip.compress(tarred(**{"k/meta.k": b"a: b\n", "k/out.k": PLAIN, "k/ent.k": b"x"}))}, NUMBERS
    ),
    "GraphML in bzip2": Form(
        {"k.bz2": bz2.compress(GRAPHML.format('<edge source="1" target="2"/>').encode())}, [(1, 2)]
    ),
    "folder with a node table": Form({"edges.csv": PLAIN, "nodes.csv": "1 a\n2 b\n", "README.md": "a b"}, NUMBERS),
    "folder of Parquet tables": Form(
        {"edges/p": parquet(a=[1], b=[2]), "vertices/p": parquet(id=[1], x=[5])}, [(1, 2)]
    ),
    "Ctrl-A": Form(lines("{}\x01{}\x01a, b", NAMED), NAMED),
    "double colons": Form(lines("{}::{}::Up (2009)", KITE), KITE),
    "double colons in labels": Form("std::map,std::set\n", [("std::map", "std::set")]),
    "a quoted line break": Form('a,b,"x\r\n\r\ny,""z"""\r\n"c\r\nd",e,f\r\n', [("a", "b"), ("c\nd", "e")]),
    "R without quotes": Form(lines("{row} {} {}", NAMED, "from to\n"), NAMED),
    "R without quotes, numbers": Form(lines("{row}\t{}\t{}", KITE, "V1\tV2\n"), KITE),
    "R without quotes, own names": Form(lines("{row} {} {}", NAMED, "up down\n"), NAMED),
    "a weight without a name": Form(
        lines("{},{},7", [(k, k + 1) for k in range(1, 6)], "from,to\n"), [(k, k + 1) for k in range(1, 6)]
    ),
    "Neo4j": Form(lines("x,{1},{0}", NAMED, ":TYPE,b:END_ID(A),a:START_ID(A)\n"), NAMED),
    "Neo4j, two id spaces": Form(":START_ID(A),:END_ID(B)\n1,1\n1,3\n2,1\n", SIDES),
    "APOC": Form(lines(",,{},{},NEAR", KITE, "_id,_labels,_start,_end,_type\n1,:River,,,\n"), KITE),
    "KONECT, two sides": Form("% bip unweighted\n1 1\n1 3\n2 1\n", SIDES),
    "two sides by option": Form("1,1\n1,3\n2,1\n", SIDES, {"bipartite": True}),
    "one side by option": Form("% bip\n1 1\n1 3\n", [(1, 1), (1, 3)], {"bipartite": False}),
    "labels like names": Form("n0 n1\nn2 n3\nn4 n5\n", [("n0", "n1"), ("n2", "n3"), ("n4", "n5")]),
    "a tree with some weights": Form("2 1 3\n3 1\n4 2 1\n5 2\n", [(2, 1), (3, 1), (4, 2), (5, 2)]),
    "labels of two words": Form(
        "Al\tAnn Lee\nAnn Lee\tBo\nBo\tAl\n", [("Al", "Ann Lee"), ("Ann Lee", "Bo"), ("Bo", "Al")]
    ),
    "some labels of two words": Form(
        "Al,Ann Lee\nAnn Lee,Bo\nBo,Al\n", [("Al", "Ann Lee"), ("Ann Lee", "Bo"), ("Bo", "Al")]
    ),
    "a list after the edge": Form('a,b,"[x, y]"\nb,c,"[x]"\n', [("a", "b"), ("b", "c")]),
    "lists after a comma": Form("id,friends\n1,2;3;4\n2,3\n3,4\n4,5\n", KITE),
    "double colons between phrases": Form("a b::c d\nc d::e\n", [("a b", "c d"), ("c d", "e")]),
    "matrix below its size": Form("3\n0 1 1\n0 0 0\n1 0 0\n", [(0, 1), (0, 2), (2, 0)]),
    "pandas' numbers above numbers": Form(lines("{},{},0.5", KITE, "0,1,2\n"), KITE),
    "R with its own row names": Form(lines("r{row} {} {}", NAMED, "from to\n"), NAMED),
    "a last loop at zero": Form("1 2\n2 3\n0 0\n", [(0, 0), (1, 2), (2, 3)]),
    "counts and a flag": Form(lines("{} {}", KITE, "5 6 0\n"), KITE),
    "an end mark after a CR": Form("a b\rb c\rEOF\r", [("a", "b"), ("b", "c")]),
    "twin names after an id": Form(parquet(n=[8, 9], gene_a=[1, 1], gene_b=[2, 3]), KITE[:2]),
    "twin names": Form(lines("{}\t{}", NAMED, "River A\tRiver B\n"), NAMED),
    "names of roles": Form({name: lines("{},{}", NAMED, "person,friend\n") for name in "ab"}, NAMED),
    "capital names": Form(lines("{},{}", NAMED, "Upstream,Downstream\n"), NAMED),
    "pandas' numbers as names": Form(lines("{},{},0.5", NAMED, "0,1,2\n"), NAMED),
    "a title and no header": Form(lines("{},{}", NAMED, "Rivers of Europe,\n\n"), NAMED),
    "a title with a number": Form(lines("{} {}", KITE, "Links of 2024\n"), KITE),
    "counts in another separator": Form(lines("{},{}", KITE, "5 6\n"), KITE),
    "counts with isolated nodes": Form(lines("{} {}", both_ways(KITE), "7 12\n"), both_ways(KITE)),
    "a last edge like an end mark": Form("-1 2\n-1 -1\n", [(-1, -1), (-1, 2)]),
    "floats": Form("u,v\n1,2.0\n2.0,1e+05\n1.000000000000000000e+05,7\n", [(1, 2), (2, 100_000), (100_000, 7)]),
    "floats beside names": Form("1.0,ann\n1,bob\n", [("1", "ann"), ("1", "bob")]),
    "versions": Form("1.0 1.5\n1.5 2.0\n", [("1.0", "1.5"), ("1.5", "2.0")]),
    "floats by option": Form("1.0 2\n", [("1.0", "2")], {"raw_labels": True}),
}
for shape, edges in {
    "star": STAR,
    "inward star": [edge[::-1] for edge in STAR],
    "tree": TREE,
    "matching": MATCHING,
}.items():
    READ[f"a {shape}"] = Form(lines("{} {}", edges), edges)
    READ[f"a {shape} with weights"] = Form(lines("{},{},{row}", edges), edges)
    READ[f"a {shape} with a kind"] = Form(lines("{}\t{}\tknows", edges), edges)

REFUSED = {
    "Graphviz": Form("// x\ndigraph G {\n a -> b;\n}\n", "is Graphviz"),
    "a printed table": Form("+---+---+\n|src|dst|\n+---+---+\n|  1|  2|\n", "printed for people"),
    "a workbook": Form(zipped(**{"[Content_Types].xml": "<a/>"}), "a workbook"),
    "other XML": Form("<?xml version='1.0'?>\n<data>\n<row a b>\n", "neither GraphML nor GEXF"),
    "two graphs in a zip": Form(zipped(a=PLAIN, b=PLAIN), "several files.*'a', 'b'"),
    "a tar cut short": Form(tarred(a=PLAIN * 999)[:5000], "truncated or corrupt tar"),
    "xz cut short": Form(lzma.compress(PLAIN)[:-9], "truncated or corrupt xz"),
    "METIS cut short": Form({"k.graph": "5 7\n2 3 4\n1 3\n1\n"}, "declares 7.*holds 6"),
    "DIMACS cut short": Form(lines("e {} {}", KITE[:5], "p edge 5 6\n"), "declares 6 edges.*holds 5"),
    "DIMACS beyond its nodes": Form("p edge 2 1\ne 1 3\n", "has a node 3"),
    "a formula": Form("p cnf 3 1\n1 -3 0\n", "not a graph"),
    "Pajek beyond its nodes": Form("*Vertices 2\n*Edges\n1 3\n", "links to number 3"),
    "GraphML cut short": Form(GRAPHML[:-9], "cannot be read as GraphML"),
    "an end mark in the middle": Form("1 2\n-1\n2 3\n", "line 2 has too few"),
    "a null in JSON": Form('{"src": 1, "dst": 2}\n{"src": 2, "dst": null}\n', "line 2 is not a row of JSON"),
    "Hive's null": Form("1\x012\n2\x01\\N\n", "line 2 has an empty endpoint"),
    "an empty first field": Form("\t2\n1\t2\n2\t3\n", "line 1 has an empty endpoint"),
    "lists with weights": Form("1 2:5 3:1 4:2\n2 3:1\n3 4:7\n", "--format adjacency-list"),
    "a printed list": Form("[(1, 2), (2, 3)]\n", "as Python prints"),
    "baskets": Form("ann,fig,pear,plum\nbob,fig\n", "--format adjacency-list"),
    "zip with a node table": Form(zipped(people="id,age\n1,30\n", knows="from,to\n1,2\n"), "several files"),
    "a part named like notes in a zip": Form(zipped(a="from,to\n2,3\n", license="from,to\n1,2\n"), "several files"),
    "folder with a table of keys": Form(
        {"a.csv": "movieId,title\n2,Up\n", "b1.csv": "userId,movieId\n1,2\n1,3\n", "b2.csv": "userId,movieId\n2,2\n"},
        r"a.csv' \(1 file: .*b\*.csv' \(2 files: ",
    ),
    "folder with a table of names": Form(
        {"a.csv": "name,city\naar,Bern\ninn,Passau\n", "b.csv": lines("{},{}", NAMED, "from,to\n")}, "Which files"
    ),
    "folder with a node table without a header": Form({"a.txt": PLAIN * 2, "b.txt": "1 a\n2 b\n"}, "Which files"),
    "Hadoop's codec": Form({"p.csv.snappy": b"\0\0\0\x04abcd"}, "compressed with Hadoop's snappy"),
    "counts and zeros": Form(lines("{} {}", KITE, "5 6\n") + "0 0\n", "count the nodes and edges"),
    "counts on two lines": Form(lines("{} {}", KITE, "5\n6\n"), "line 1 has too few fields"),
    "an end mark like an edge": Form(lines("{}\t{}", KITE) + "-1\t-1\n\n", "only mark the end"),
    "SNAP cut short": Form(lines("{} {}", KITE, "# Nodes: 5 Edges: 12\n"), "declares 12 edges.*holds 6"),
    "KONECT cut short": Form(
        lines("{} {}", KITE, "% sym\n% 7 5 5\n"), "declares 7 edges.*holds 6", {"skip_bad_rows": True}
    ),
    "far more nodes than it names": Form("p edge 900000000 1\ne 1 2\n", "declares 900,000,000 nodes"),
    "far more vertices than it names": Form("*Vertices 900000000\n*Edges\n1 2\n", "declares 900,000,000 nodes"),
    "a node table": Form(lines("{row},River {1}", NAMED[:3], "Id,Label\n"), "Which two columns"),
    "few long rows": Form("1 2 3 4 5 6 7 9\n" * 3, "Which two columns"),
    "dates first": Form(lines("2024-01-0{row},{},{}", KITE), "--columns 2,3"),
    "times first": Form(lines("170000000{row} {} {}", KITE), "--columns 2,3"),
    "a constant first": Form(lines("E,{},{}", KITE), "--columns 2,3"),
    "ids first": Form(lines("7{row},{},{}", KITE), "--columns 2,3"),
    "a source of facts": Form("drug,target,source\naspirin,COX1,bank\nstatin,HMG,paper\n", "--columns drug,target"),
    "cut brackets": Form(lines("{{{},{}}}", KITE), "punctuation part of a label"),
    "an unknown separator": Form(lines("{}~{}", KITE), "6 of 6 rows. Try --separator '~'"),
    "a colon after the source": Form(lines("{}: {}", KITE), "punctuation part of a label such as '1:'.*--separator"),
    "rounded ids": Form("1.23457E+11,5\n5,6\n", "rounded ids"),
    "thousands in ids": Form("1\t2\n40\t5.000\n2\t40\n", "five, or five thousand"),
    "commas in ids": Form("1\t2\n2\t3\n1,200\t3\n", "'1,200' one label or a list"),
    "mixed directions": Form("Source,Target,Type\n1,2,Directed\n2,3,Undirected\n", "Some of its edges are directed"),
    "short lists": Form("1 2 3\n2 3 4\n3 4\n4 2\n", "--format adjacency-list"),
}
