"""The forms that leave questions open, each with the options that answer them."""

from tests.inputs.forms import GOOD, NAMES, NUMBERS, Form
from tests.inputs.logs import READ_LOGS
from tests.inputs.other_forms import READ

NO_HEADER, HEADER, ONE_KIND = {"header": False}, {"header": True}, {"bipartite": False}
FIRST_TWO, AFTER_THE_FIRST = {"columns": [1, 2]}, {"columns": [2, 3]}
MAIL = 'From,To\nann@x.org,bob@x.org\nbob@x.org,"ann@x.org, cy@x.org"\n'
_FIRMS = [("Ash", "Elm, Sons"), ("Elm, Sons", "Oak")]
_OF_TWO_READINGS = {
    "a null among numbers": Form("src,dst\n1,2\n2,3\n3,\\N\n7,1\n", NUMBERS),
    "NA among numbers": Form("src,dst\n1,2\n2,3\nNA,3\n7,1\n", NUMBERS),
    "NULL among names": Form("src,dst\nann,bob\nbob,cy\ncy,NULL\n", NAMES),
    "NULL as a name": Form("src,dst\nann,NULL\n", [("ann", "NULL")]),
    "a list in a cell": Form(MAIL, [("ann@x.org", "bob@x.org"), ("bob@x.org", "ann@x.org"), ("bob@x.org", "cy@x.org")]),
    "a printed list in a cell": Form('src,dst\n1,[2]\n2,"[3, 1]"\n', [(1, 2), (2, 1), (2, 3)]),
    "single quotes": Form("src,dst\n'Ash','Elm, Sons'\n'Elm, Sons','Oak'\n", _FIRMS),
    "single quotes around plain labels": Form("src,dst\n'ann','bob'\n'bob','cy'\n", NAMES),
    "an escaped separator": Form("src,dst,n\nAsh,Elm\\, Sons,1\nElm\\, Sons,Oak,2\n", _FIRMS),
    "a row that is commented out": Form("1,2\n#8,9\n2,3\n7,1\n", NUMBERS),
    "a hashtag first": Form("#ai ann\nann bob\nbob ann\n", [("#ai", "ann"), ("ann", "bob"), ("bob", "ann")]),
    "more fields than the header": Form("src,dst\n1,2\n2,3,x\n7,1\n", NUMBERS),
    "a word of the header among the labels": Form("user,role\nann,bob\nbob,user\n", [("ann", "bob"), ("bob", "user")]),
}


def _each(names, answers):
    return dict.fromkeys(names, answers)


ANSWERS = {
    **_each(
        [
            "pipe", "labels with spaces", "tab and labels with commas", "quotes", "quotes between spaces", "UTF-16",
            "named code page", "a first edge of names", "no comments", "missing-value words", "numbered labels",
            "from and to in a label", "double colons in labels", "double colons between phrases",
        ],
        NO_HEADER,
    ),
    **_each(
        [
            "counts first", "Matrix Market, no banner or fractions", "counts and a flag", "names of roles",
            "counts with isolated nodes",
        ],
        HEADER,
    ),
    **_each(
        [
            "Ctrl-A", "double colons", "a weight without a name", "a tree with some weights", "a star with a kind",
            "a inward star with weights", "a inward star with a kind", "a tree with weights", "a tree with a kind",
            "a matching with a kind", "ids like dates", "ports beside unknown names", "twins that are not the ends",
        ],
        FIRST_TWO | ONE_KIND,
    ),
    **_each(["R without quotes", "R without quotes, numbers", "R with its own row names"], AFTER_THE_FIRST),
    **_each(["triples", "triples of numbers"], {"format": "triples"}),
    **_each(["linked records", "linked records after their towns"], {"columns": ["uid_l", "uid_r"]}),
    **_each(["a null among numbers", "NA among numbers", "NULL among names"], {"skip_bad_rows": True}),
    **_each(["a list in a cell", "a printed list in a cell"], {"list_separator": ","}),
    **_each(["single quotes", "single quotes around plain labels"], {"quote": "'"}),
    **_each(["hashtags", "rows that start like comments"], {"comments": False, "skip_bad_rows": True}),
    **_each(["a first edge without its weight", "a list after the edge", "a quoted line break"], FIRST_TWO | NO_HEADER),
    "UTF-16 without a mark": {"encoding": "utf-16-be"} | NO_HEADER,
    "Windows-1252": {"encoding": "cp1252"} | NO_HEADER,
    "adjacency list of names": {"format": "adjacency-list"},
    "triples with their own header": {"format": "triples"} | HEADER | ONE_KIND,
    "a row for each end": {"format": "edge-index"},
    "R without quotes, own names": AFTER_THE_FIRST | HEADER | ONE_KIND,
    "an end mark after a CR": {"skip_bad_rows": True} | NO_HEADER,
    "capital names": HEADER | ONE_KIND,
    "a title with a number": HEADER | FIRST_TWO | ONE_KIND,
    "counts in another separator": {"skip_bad_rows": True},
    "Zeek by name": ONE_KIND,
    "NULL as a name": {"raw_labels": True},
    "an escaped separator": {"escape": "\\"},
    "a row that is commented out": {"comments": True},
    "a hashtag first": {"comments": False} | NO_HEADER,
    "more fields than the header": {"format": "edges"},
    "a word of the header among the labels": HEADER | ONE_KIND,
}  # fmt: skip
READABLE = GOOD | READ | READ_LOGS | _OF_TWO_READINGS
ANSWERED = {name: form._replace(options=form.options | ANSWERS.get(name, {})) for name, form in READABLE.items()}
