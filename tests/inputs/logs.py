"""Logs and wide tables, and graph files that use the corners of their specs."""

import json
from decimal import Decimal

import pyarrow as pa
from pyarrow import feather

from tests.inputs.forms import NUMBERS, PLAIN, Form, parquet, table_file
from tests.inputs.other_forms import KITE, NAMED, both_ways, lines, zipped

HOSTS = [(f"10.0.0.{a}", f"10.0.0.{b}") for a, b in KITE]
_ZEEK = "#separator \\x09\n#unset_field\t-\n#fields\tts\tuid\tid.orig_h\tid.orig_p\tid.resp_h\tservice\n#types\ttime\n"
_FLOWS = "7 0123456 {} {} 4000{row} 443 170000000{row} OK"
_GML = 'graph [ node [ id 1 label "a &amp; b" ] node [ id 2 label "c" graphics [ id 7 ] ] edge [ source 1 target 2 ] ]'
_VIEWS = pa.dictionary(pa.int8(), pa.string_view())
_INCIDENCE = [(0, 0), (0, 2), (1, 1), (2, 0), (2, 1), (3, 2)]


def graphml(body, default="undirected"):
    return f'<g:graphml xmlns:g="x:y"><g:graph edgedefault="{default}">{body}</g:graph></g:graphml>'


def gexf(edges, attributes=""):
    return f'<gexf><graph mode="dynamic">{attributes}<edges>{edges}</edges></graph></gexf>'


def _dictionary(labels):
    coded = pa.array(["unused", *labels]).dictionary_encode()[1:]
    return pa.DictionaryArray.from_arrays(coded.indices.cast(pa.int8()), coded.dictionary.cast(_VIEWS.value_type))


def _decimals(values, scale):
    return pa.array(map(Decimal, values), pa.decimal128(20, scale))


def _parts(*commits):
    return {f"_committed_{job}": json.dumps({"added": added, "removed": removed}) for job, added, removed in commits}


READ_LOGS = {
    "Zeek": Form(
        lines("170000000{row}.5\tC{row}\t{}\t4000{row}\t{}\tssl,http", HOSTS, _ZEEK) + "#close\t2024\n", HOSTS
    ),
    "Zeek by name": Form(
        lines("170000000{row}.5\t{}\tx\t{}\ty\t-", NAMED, _ZEEK), NAMED, {"columns": ["uid", "id.orig_p"]}
    ),
    "Zeek's JSON": Form(
        lines('{{"ts": 1.{row}, "uid": "C{row}", "id.orig_h": "{}", "id.resp_h": "{}"}}', HOSTS), HOSTS
    ),
    "a web server's log": Form(lines("2024-03-02 {1} GET {0}", HOSTS, "#Fields: date s-ip cs-method c-ip\n"), HOSTS),
    "nfdump": Form(lines("2024-03-02,{},{},4000{row},53", HOSTS, "ts,sa,da,sp,dp\n"), HOSTS),
    "NetFlow": Form(lines("6|{}|{}", HOSTS, "PROTOCOL|IPV4_SRC_ADDR|IPV4_DST_ADDR\n"), HOSTS),
    "ports before addresses": Form(lines("4000{row},80,{},{}", HOSTS, "src_port,dst_port,src_ip,dst_ip\n"), HOSTS),
    "a time without traffic": Form(lines("2 {} {}", [*HOSTS, ("-", "-")], "version srcaddr dstaddr\n"), HOSTS),
    "linked records": Form(lines("0.{row},{},{},x,x", KITE, "p,uid_l,uid_r,town_l,town_r\n"), KITE),
    "linked records after their towns": Form(lines("x,x,{},{}", KITE, "town_l,town_r,uid_l,uid_r\n"), KITE),
    "linked records with decimal commas": Form(lines("0,{row};0,5;{};{}", KITE, "p;q;id_l;id_r\n"), KITE),
    "linked records in parts": Form(
        {"a": lines("0.{row},{},{}", KITE[:5], "p,id_l,id_r\n"), "b": "p,id_l,id_r\n1,4,5\n"}, KITE
    ),
    "a period beside the ends": Form(lines("{},{},2024-01-01,2024-02-01", KITE, "u,v,from_date,to_date\n"), KITE),
    "ratings as small as the users": Form(
        "1 101 5\n1 102 3\n2 101 4\n3 103 2\n4 102 1\n", [(1, 101), (1, 102), (2, 101), (3, 103), (4, 102)]
    ),
    "ids like dates": Form(
        lines("2021011{},{},{row}", KITE, "student_id,course_id,term\n"), [(20210110 + a, b) for a, b in KITE]
    ),
    "a star that repeats its leaves": Form(lines("hub {} {row} 170000000{row}", NAMED), {("hub", a) for a, _ in NAMED}),
    "ports beside unknown names": Form(lines("{},{},4000{row},80", HOSTS, "client,server,src_port,dst_port\n"), HOSTS),
    "a period by known names": Form(lines("{},{},2024-01-0{row},2024-02-01", NAMED, "a,b,from,to\n"), NAMED),
    "no linked records": Form("p,id_l,id_r\n", []),
    "twins that are not the ends": Form(lines("{},{},{row},9{row}", NAMED, "river,mouth,x1,x2\n"), NAMED),
    "an empty first column": Form(lines(",,{},{}", KITE), KITE),
    "long ids like times": Form(
        lines("170000000{} 170000000{} {row} 5", both_ways(KITE)),
        [(1_700_000_000 + a, 1_700_000_000 + b) for a, b in both_ways(KITE)],
    ),
    "decimals": Form(parquet(a=_decimals([0, 2], 10), b=_decimals([2, 30], 0)), [(0, 2), (2, 30)]),
    "binary": Form(parquet(a=[b"\x00\xff", b"ok"], b=[b"ok", b"no"]), [("00ff", "6f6b"), ("6f6b", "6e6f")]),
    "binary in two parts": Form(
        {"a": parquet(a=[b"ok"], b=[b"no"]), "b": parquet(a=[b"\xff"], b=[b"ok"])}, [("6f6b", "6e6f"), ("ff", "6f6b")]
    ),
    "text stored as binary": Form(parquet(a=[b"ok"], b=["é".encode()]), [("ok", "é")]),
    "a dictionary of views": Form(
        table_file(feather.write_feather, a=_dictionary("xyx"), b=_dictionary("yzz")),
        list(zip("xyx", "yzz", strict=True)),
    ),
    "text by option": Form("1 2.0\n", [("1", "2.0")], {"labels": "text"}),
    "integers by option": Form("007 +8\n7 9.0\n", [(7, 8), (7, 9)], {"labels": "integer"}),
    "a failed job of Databricks": Form(
        {"_started_1": "", "_started_3": "", "p-tid-1-a": "8 9", "p-tid-2-a": "9 9", "p-tid-3-a": PLAIN}
        | _parts((2, ["p-tid-2-a"], []), (3, ["p-tid-3-a"], ["p-tid-2-a"])),
        NUMBERS,
    ),
    "GraphML inside a node": Form(
        graphml('<edge source="1" target="2"/><node id="9"><graph><edge source="2" target="3"/></graph></node>'),
        NUMBERS[:2],
    ),
    "GraphML of mixed edges": Form(
        graphml('<edge source="1" target="2" directed="1"/><edge source="2" target="3"/>'), [(1, 2), (2, 3), (3, 2)]
    ),
    "GraphML after a long comment": Form(
        f'<!--{"x" * 9000}--><!DOCTYPE graphml SYSTEM "g.dtd">' + graphml('<edge source="1" target="2"/>'), [(1, 2)]
    ),
    "GEXF of mixed edges": Form(
        gexf('<edge source="1" target="2" type="directed" start="1"/><edge source="2" target="3" type="mutual"/>'),
        [(1, 2), (2, 3), (3, 2)],
    ),
    "GML on one line": Form(_GML, [("a & b", "c")]),
    "GML and its notes": Form(zipped(**{"k.gml": _GML, "k.txt": "Who knows whom.\n"}), [("a & b", "c")]),
    "GML and its notes in a folder": Form({"k.gml": _GML, "k.txt": "Who knows whom.\n"}, [("a & b", "c")]),
    "lists of two sides": Form(
        "u1 p1 p2 p3\nu2\nu3 p4\nu4 p5 p2\n",
        [("u1", "p1"), ("u1", "p2"), ("u1", "p3"), ("u3", "p4"), ("u4", "p5"), ("u4", "p2")],
    ),
    "escapes in N-Triples": Form(
        "<x:\\u00E9> <x:p> <x:\\U0001F600> .\n<x:é> <x:p> <x:\\uD83D\\uDE00> .\n", [("x:é", "x:😀")]
    ),
    "a parameter in DIMACS": Form(lines("e {} {}", KITE, "p edge 5 6\nx SEED 4\n"), KITE),
    "SIF with a name like a comment": Form(
        {"k.sif": "# some words here\n#1 pp b\nb pp c\n"}, [("#1", "b"), ("b", "c")]
    ),
    "Pajek below a title": Form("A survey, of 1990\n\n*Vertices 2\n*Arcs\n1 2\n", [(1, 2)]),
    "an incidence matrix": Form("1 0 1\n0 1 0\n1 1 0\n0 0 1\n", [(f"left:{a}", f"right:{b}") for a, b in _INCIDENCE]),
    "a matrix with an empty label": Form(",,a,b\n,0,1,0\na,0,0,1\nb,1,0,0\n", [("a", "b")], {"skip_bad_rows": True}),
}

REFUSED_LOGS = {
    "a flow log": Form(lines(_FLOWS, HOSTS), r"--columns 3,4  \('10.0.0.1' to '10.0.0.2'\)"),
    "an amount first": Form(lines("9.{row}5,{},{}", NAMED, "fee,up,down\n"), "--columns up,down"),
    "an amount first in Parquet": Form(parquet(fee=[0.5, 1.5], up=[1, 2], down=[2, 3]), "--columns up,down"),
    "an amount first in JSON": Form(json.dumps([{"fee": 0.5, "up": a, "down": b} for a, b in NAMED]), "s up,down"),
    "a matrix in JSON": Form("[[0, 1, 1], [1, 0, 0], [1, 0, 0]]", "Which two columns"),
    "a code and its number": Form(lines("Z{0},90{0},{2},{3}", [(k % 2, 0, *e) for k, e in enumerate(NAMED)]), "s 3,4"),
    "a time that counts from 1": Form(
        lines("{},U{},C{}", [(k // 3, k % 13, k % 17) for k in range(60)]), "--columns 2,3"
    ),
    "GML with escaped quotes": Form(_GML.replace('"c"', r'"say \"hi\""'), "where a key should be"),
    "a word among integers": Form("1 2\n2 x\n", "the label 'x'.*--labels", {"labels": "integer"}),
    "too long an integer": Form(f"1 {2**63}\n", f"the label '{2**63}'", {"labels": "integer"}),
    "an entity": Form('<!DOCTYPE g [<!ENTITY a "b">]>' + graphml('<node id="&a;"/>'), "entities"),
    "an entity from elsewhere": Form('<!DOCTYPE g SYSTEM "g.dtd">' + graphml('<node id="a&b;"/>'), "entities"),
    "a hyperedge": Form(graphml('<hyperedge><endpoint node="a"/></hyperedge>'), "hyperedge"),
    "a weight that changes": Form(
        gexf(
            '<edge source="1" target="2"><attvalues><attvalue for="weight" value="1" end="2"/>'
            '<attvalue for="weight" value="3" start="2"/></attvalues></edge>'
        ),
        "changes over time",
        {"weights": "weight"},
    ),
    "GML cut short": Form(_GML[:-1], "'graph' is never closed"),
    "a matrix with an empty label": Form(",,a,b\n,0,1,0\na,0,0,1\nb,1,0,0\n", "empty endpoint.*--skip-bad-rows"),
    "WebGraph": Form({"w.graph": "\x7f7", "w.properties": "graphclass=BVGraph"}, "WebGraph", path="w.graph"),
    "WebGraph by its stem": Form({"w.graph": "\x7f7", "w.properties": "graphclass=BVGraph"}, "WebGraph", path="w"),
    "WebGraph's graph alone": Form({"w.graph": "\0\1\2"}, "WebGraph"),
}
