"""Edge lists as people have them, each with the edges that it means."""

import bz2
import gzip
import io
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import orc


class Form(NamedTuple):
    files: Any
    """The content of one file, or names and contents."""
    expected: Any
    """The edges, or for a refusal a pattern of its message."""
    options: dict = {}  # noqa: RUF012
    path: str = ""


def table_file(write, **columns):
    buffer = io.BytesIO()
    write(pa.table(columns), buffer)
    return buffer.getvalue()


def parquet(**columns):
    return table_file(pq.write_table, **columns)


def zstd(data):
    return pa.compress(data, "zstd", asbytes=True)


NUMBERS = [(1, 2), (2, 3), (7, 1)]
NAMES = [("ann", "bob"), ("bob", "cy")]
CITIES = [("New York", "Los Angeles"), ("Paris", "San José")]
PLAIN = b"1 2\n2 3\n7 1\n"
LONG = b"".join(b"%d\t%d\n" % (k, k * 7919 % 30011) for k in range(30_000))

GOOD = {
    "tab": Form("1\t2\n2\t3\n7\t1", NUMBERS),
    "runs of blanks": Form("  1   2 \n2 \t 3\n7 1\n", NUMBERS),
    "comma and space": Form("1, 2\n2, 3\n7, 1\n", NUMBERS),
    "semicolon and decimal commas": Form("ann;bob;0,5\nbob;cy;1,25\n", NAMES),
    "space and decimal commas": Form("ann bob 0,5\nbob cy 1,25\n", NAMES),
    "pipe": Form("ann|bob\nbob|cy\n", NAMES),
    "labels with spaces": Form("New York,Los Angeles\nParis,San José\n", CITIES),
    "tab and labels with commas": Form(
        "Doe, J\tRoe, R\nRoe, R\tPoe, E\n", [("Doe, J", "Roe, R"), ("Roe, R", "Poe, E")]
    ),
    "quotes": Form('"a,1","say ""hi"""\n" b ",c\n', [("a,1", 'say "hi"'), (" b ", "c")]),
    "quotes between spaces": Form('"New York" "Los Angeles"\nParis "San José"\n', CITIES),
    "CRLF and empty rows": Form("1,2\r\n\r\n,\r\n2,3\r\n,,,\r\n7,1\r\n", NUMBERS),
    "CR": Form("1 2\r2 3\r7 1\r", NUMBERS),
    "title": Form("Who follows whom, 2024\n\nfrom;to\nann;bob\nbob;cy\n", NAMES),
    "title padded by a spreadsheet": Form("Follows,\nuser,friend\n1,2\n2,3\n7,1\n", NUMBERS),
    "networkx attributes": Form("ann bob {'weight': 3, 'a': 'x'}\nbob cy {'weight': 1, 'a': 'y'}\n", NAMES),
    "byte-order mark": Form("source,target\nann,bob\nbob,cy\n".encode("utf-8-sig"), NAMES),
    "UTF-16": Form("東京\tМосква\r\n🙂\tتونس\r\n".encode("utf-16"), [("東京", "Москва"), ("🙂", "تونس")]),
    "UTF-16 without a mark": Form("ann,bob\nbob,cy\n".encode("utf-16-be"), NAMES),
    "Windows-1252": Form("New York,Los Angeles\nParis,San José\n".encode("cp1252"), CITIES),
    "named code page": Form("Москва,Казань\n".encode("cp1251"), [("Москва", "Казань")], {"encoding": "cp1251"}),
    "known names in any order": Form("Weight,TARGET,Source\n1,bob,ann\n2,cy,bob\n", NAMES),
    "words above integers": Form("left right\n1 2\n2 3\n7 1\n", NUMBERS),
    "words above weights": Form("who,whom,weight\nann,bob,1\nbob,cy,2.5\n", NAMES),
    "pandas index": Form(",a,b\n0,1,2\n1,2,3\n2,7,1\n", NUMBERS),
    "a first edge of names": Form("ann bob\nbob cy\n", NAMES),
    "header repeated in one file": Form("src,dst\n1,2\nsrc,dst\n2,3\n7,1\n", NUMBERS),
    "columns by name": Form("t,who,whom\nx,ann,bob\ny,bob,cy\n", NAMES, {"columns": ["who", "whom"]}),
    "columns by number": Form("2 9 1\n3 9 2\n1 9 7\n", NUMBERS, {"columns": ["3", "1"]}),
    "no header": Form("from,to\nto,be\n", [("from", "to"), ("to", "be")], {"header": False}),
    "header and separator": Form("x:y\nann:bob\nbob:cy\n", NAMES, {"header": True, "separator": ":"}),
    "URLs": Form("# pages\nhttp://a/#x http://b/%20\n% end\n", [("http://a/#x", "http://b/%20")]),
    "hashtags": Form("# export\nsource,target\n#ai,#ml\n# a note\n%x,y\n", [("#ai", "#ml"), ("%x", "y")]),
    "no comments": Form("#ai #ml\n", [("#ai", "#ml")], {"comments": False}),
    "missing-value words": Form("NA,null\nNaN,1\n", [("NA", "null"), ("NaN", "1")]),
    "padded": Form("007 7\n7 8\n", [("007", "7"), ("7", "8")]),
    "beyond 64 bits": Form("9223372036854775808 1\n", [("9223372036854775808", "1")]),
    "the ends of 64 bits": Form("9223372036854775807 -9223372036854775808\n", [(2**63 - 1, -(2**63))]),
    "SNAP": Form("# Directed graph\n# Nodes: 4 Edges: 3\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n7\t1\n", NUMBERS),
    "KONECT": Form("% asym positive\n% 3 4 4\n1 2 1 99\n2 3 1 99\n7 1 2 99\n", NUMBERS),
    "Matrix Market": Form("%%MatrixMarket matrix coordinate real general\n%\n7 7 3\n1 2 .5\n2 3 1\n7 1 2\n", NUMBERS),
    "counts first": Form(b"4 3\n" + PLAIN, NUMBERS),
    "not quite counts": Form(b"5 3\n" + PLAIN, [(5, 3), *NUMBERS]),
    "only comments": Form("# nothing\n", []),
    "gzip members": Form({"e.gz": gzip.compress(PLAIN[:4]) + gzip.compress(PLAIN[4:])}, NUMBERS),
    "bzip2": Form({"e.bz2": bz2.compress(PLAIN)}, NUMBERS),
    "zstd": Form({"e.zst": zstd(PLAIN)}, NUMBERS),
    "names that lie": Form({"a.txt": gzip.compress(PLAIN[:4]), "b.gz": PLAIN[4:]}, NUMBERS),
    "Parquet": Form({"e.parquet": parquet(w=[1, 1], dst=["bob", "cy"], src=["ann", "bob"])}, NAMES),
    "Parquet of mixed types": Form({"e.parquet": parquet(a=[1.0, 2.0, 7.0], b=["2", "3", "1"])}, NUMBERS),
    "ORC": Form({"e.orc": table_file(orc.write_table, a=[1, 2, 7], b=[2, 3, 1])}, NUMBERS),
    "parts with headers": Form(
        {"p0": "dst,src\n2,1\n", "p1": "dst,src\n3,2\n", "sub/p2": "1,7\n", "p3": "", "_SUCCESS": "", ".p0.crc": "\0"},
        NUMBERS,
    ),
    "glob": Form({"a.txt": PLAIN[:4], "b.txt": PLAIN[4:], "c.md": "8 9", "_d.txt": "8 9"}, NUMBERS, path="*.txt"),
    "odd path": Form({"my data [1]/{é} 50%+.txt": PLAIN}, NUMBERS, path="my data [1]/{é} 50%+.txt"),
    "underscore": Form({"_edges.txt": PLAIN}, NUMBERS, path="_edges.txt"),
    "a first edge without its weight": Form("ann,bob,\nbob,cy,1\n", NAMES),
    "R write.table": Form('"from" "to"\n"1" "ann" "bob"\n"2" "bob" "cy"\n', NAMES),
    "R write.csv": Form('"","V1","V2"\n"1","ann","bob"\n"2","bob","cy"\n', NAMES),
    "pandas without names": Form(",0,1\n0,1,2\n1,2,3\n2,7,1\n", NUMBERS),
    "pandas saved twice": Form("Unnamed: 0,u,v\n0,1,2\n1,2,3\n2,7,1\n", NUMBERS),
    "Spark's escapes": Form('_c0,_c1\n"say \\"hi\\", ok","a\\""\n"c:\\",d\n', [('say "hi", ok', 'a"'), ("c:\\", "d")]),
    "Excel's separator line": Form("sep=;\n1;2\n2;3\n7;1\n", NUMBERS),
    "joined files with marks": Form("\ufeffsrc,dst\n1,2\n\ufeffsrc,dst\n2,3\n7,1\n", NUMBERS),
    "header in a comment": Form("# weight,source,target\n5,1,2\n5,2,3\n5,7,1\n", NUMBERS),
    "header that starts with #": Form("#,Source,Target\n1,ann,bob\n2,bob,cy\n", NAMES),
    "named header in a comment": Form("#u v\n1 2\n2 3\n7 1\n", NUMBERS, {"header": True}),
    "rows that start like comments": Form("source,target\n# of users,total\n", [("# of users", "total")]),
    "longer known names": Form("To Station,From Station\nbob,ann\ncy,bob\n", NAMES),
    "numbered labels": Form("user1,user2\nuser2,user3\n", [("user1", "user2"), ("user2", "user3")]),
    "from and to in a label": Form(
        "From Dusk to Dawn\tAlien\nAlien\tHeat\n", [("From Dusk to Dawn", "Alien"), ("Alien", "Heat")]
    ),
    "from and to in a title": Form("Emails from 2019 to 2020\nsource target\n1 2\n2 3\n7 1\n", NUMBERS),
    "URLs with commas": Form("http://a/x,y http://b/z,w\n", [("http://a/x,y", "http://b/z,w")]),
    "arrows": Form("ann -> bob\nbob -> cy\n", NAMES),
    "split after the header": Form({"a": "who,whom\nann,bob\n", "b": "bob,cy\n"}, NAMES, {"header": True}),
    "an end in folder names": Form({f"src={a}/p": parquet(dst=[b], n=[9]) for a, b in NUMBERS}, NUMBERS),
    "an end in the folder names of text": Form({f"x/src={a}/p.csv": f"n,dst\n9,{b}\n" for a, b in NUMBERS}, NUMBERS),
    "an end in the folder names of JSON": Form({f"dst={b}/p.jsonl": f'{{"src": {a}}}\n' for a, b in NUMBERS}, NUMBERS),
    "both ends in folder names": Form({f"src={a}/dst={b}/p": parquet(n=[9]) for a, b in NUMBERS}, NUMBERS),
    "an escaped folder name": Form(
        {"src=a%2Fb/p": "dst\nc\n", "src=d/p": "dst\nc\n"}, [("a/b", "c"), ("d", "c")], {"header": True}
    ),
    "folders by day": Form({f"day=2026-01-0{a}/p.csv": f"u,v\n{a},{b}\n" for a, b in NUMBERS}, NUMBERS),
    "nested fields": Form(
        parquet(by=[{"name": a, "at": {"x": 1}} for a, _ in NAMES], of=[{"name": b} for _, b in NAMES]),
        NAMES,
        {"columns": ["by.name", "of.name"], "bipartite": False},
    ),
    "nested fields in ORC": Form(
        table_file(orc.write_table, source=[{"id": a} for a, _ in NUMBERS], target=[{"id": b} for _, b in NUMBERS]),
        NUMBERS,
    ),
    "nested fields in JSON": Form('{"source": {"ip": "a"}, "target": {"ip": "b"}}\n{"x": 1}\n', [("a", "b")]),
    "records under a key": Form('{"n": 1, "Records": [{"from": {"id": 1}, "to": {"id": 2}}]}', [(1, 2)]),
    "parts whose names differ in case": Form(
        {"a": parquet(src=[1, 2], dst=[2, 3]), "b": parquet(DST=[1], Src=[7])}, NUMBERS
    ),
    "text parts whose names differ in case": Form({"a": "src,dst\n1,2\n2,3\n", "b": "DST,Src\n1,7\n"}, NUMBERS),
    "a header in the last file": Form(
        {"e_0.csv": "9,1,2\n9,2,3\n", "e_1.csv": "9,7,1\n", "e_z.csv": "n,src,dst\n"}, NUMBERS
    ),
    "a header of words in its own file": Form(
        {"e_0.csv": "bob,ann\ncy,bob\n", "e_header.csv": "known,knower\n"},
        NAMES,
        {"columns": ["knower", "known"], "bipartite": False},
    ),
    "a part that is named like notes": Form({"a.csv": "src,dst\n1,2\n2,3\n", "license.csv": "src,dst\n7,1\n"}, NUMBERS),
    "notes by any name": Form(
        {"a.csv": "src,dst\n1,2\n2,3\n7,1\n", "how.txt": "Made in May, by us.\nThanks\n"}, NUMBERS
    ),
    "records with neither end": Form("src,dst,n\n1,2,5\n,,5\n2,3,5\n-,-,5\n7,1,5\n", NUMBERS),
    "words above numbers in one column": Form("alpha beta\nann 1\nbob 2\n", [("ann", "1"), ("bob", "2")]),
    "skipped rows": Form("1,2\n5\n2,3\n,4\n7,1\n", NUMBERS, {"skip_bad_rows": True}),
}

BAD = {
    "one field": Form("# c\n1 2\n\n3\n4 5\n", r"edges, line 4 has too few fields.*'3'"),
    "one field far down": Form(LONG + b"17\n", "line 30001 has too few"),
    "empty endpoint": Form("3\t2\t9\n3\t\t9\n", "line 2 has an empty endpoint"),
    "open quote": Form('src,dst,note\na,b,"one\nc,d,"two"\n', "line 2 opens a quote"),
    "open quote at the end": Form('src,dst,note\na,b,c\nd,e,"one\n', "line 3 opens a quote"),
    "null": Form({"e.parquet": parquet(src=[1, None], dst=[2, 3])}, r"e.parquet, row 2 has an empty"),
    "fractions": Form({"e.parquet": parquet(a=[0.5], b=[2])}, "--columns"),
    "truncated gzip": Form({"e.gz": gzip.compress(LONG)[:-9]}, "e.gz is a truncated or corrupt gzip"),
    "truncated bzip2": Form({"e.bz2": bz2.compress(LONG)[:-9]}, "e.bz2 is a truncated or corrupt bzip2"),
    "truncated zstd": Form({"e.zst": zstd(LONG)[:-9]}, "e.zst is a truncated or corrupt zstd"),
    "truncated Parquet": Form({"e.parquet": parquet(a=[1], b=[2])[:-9]}, "e.parquet cannot be read"),
    "truncated Matrix Market": Form("%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", "declares 2"),
    "binary": Form(bytes(range(256)) * 9, "edges is a binary file"),
    "zip": Form(b"PK\x03\x04" + bytes(30), "truncated or corrupt zip"),
    "missing": Form({}, "nothing.txt does not exist", path="nothing.txt"),
    "unknown column": Form("src,dst\n1,2\n", "no column 'from'.*src, dst", {"columns": ["from", "dst"]}),
    "long line": Form(LONG + b"1 " + b"x" * 2_000_000 + b"\n", "line 30001 is longer than the limit"),
    "another code page": Form("Москва,Казань\n".encode("cp1251"), "line 1 is not valid UTF-8.*--encoding"),
    "two separators": Form("a,b|c\nd,e|f\n", "--separator"),
    "labels with spaces between spaces": Form("New York Paris\nRome Oslo\n", "--separator"),
    "header or edge": Form("alpha 7\n1 2\n2 3\n", "--header or --no-header"),
    "marks in labels": Form("sp|P1|A sp|P2|B\nsp|P2|B sp|P3|C\n", "--separator"),
    "networkx labels with spaces": Form("New York Paris {}\nRome Oslo {}\n", "--separator"),
    "title like an edge": Form("Karate club\nu v\n1 2\n2 3\n3 4\n", "--header or --no-header"),
    "a column that numbers the rows": Form("id,up,down\n1,5,6\n2,6,7\n", "--columns up,down"),
    "mixed formats": Form({"a.parquet": parquet(a=[1], b=[2]), "b.txt": PLAIN}, "Which files are the edges"),
}


def write_form(form, folder):
    """Returns the path to read."""
    files = form.files if isinstance(form.files, dict) else {"edges": form.files}
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / (form.path or (next(iter(files)) if len(files) == 1 else ""))
