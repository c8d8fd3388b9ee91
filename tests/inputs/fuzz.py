"""python -m tests.inputs.fuzz SECONDS [FORMAT ...]

Damages the sample files at random. Each reader must give edges or an InputError, and soon. Set NUMBA_BOUNDSCHECK=1 and
a NUMBA_CACHE_DIR of its own, to catch reads out of bounds in the kernels.
"""

import faulthandler
import random
import sys
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

from graphsumm_core import InputError
from graphsumm_core.basics.options.reading import ReadOptions
from graphsumm_core.engines.embedded import EmbeddedEngine
from graphsumm_core.engines.files.storage import LocalStorage
from graphsumm_core.inputs.files.edge_list import open_edges
from graphsumm_core.inputs.files.sample import samples_of
from graphsumm_core.inputs.formats.choose import READERS, format_of
from graphsumm_core.inputs.node_tables import open_node_table
from graphsumm_core.inputs.read import preview
from tests.inputs.answers import READABLE
from tests.inputs.forms import BAD
from tests.inputs.logs import REFUSED_LOGS
from tests.inputs.other_forms import REFUSED
from tests.inputs.weighted_forms import WEIGHTED

ENGINE = EmbeddedEngine(1)
SPICES = [*(bytes([byte]) for byte in b"\0\1\t\n\r \"'#%,;:|\\()[]{}<>*-.09e\x80\xff"), b"9" * 12, b"9" * 5000, b"\n\n"]
SPICES += [b"::", b"\xef\xbb\xbf", "²٣".encode(), b"-1", b"\\u", b"\\ud800", b"1e+99"]


def seeds_by_format(folder):
    seeds = {name: [] for name in READERS}
    forms = [form.files for form in (READABLE | BAD | REFUSED | REFUSED_LOGS).values()] + [
        form[0] for form in WEIGHTED.values()
    ]
    for files in forms:
        for file, content in files.items() if isinstance(files, dict) else [("edges", files)]:
            content = content.encode() if isinstance(content, str) else content
            (path := folder / Path(file).name).write_bytes(content)
            with suppress(InputError):
                for sample in samples_of(LocalStorage(), LocalStorage().stat(str(path)), ReadOptions()):
                    seeds[format_of(sample)] += [content] * (0 < len(content) < 20_000)
    seeds["triples"].append(b"a likes b\nb likes c\n")
    seeds["edge-index"].append(b"1 1 2\n2 3 3\n")
    return seeds


def damaged(content, chance):
    data = bytearray(content)
    for _ in range(chance.choice([1, 1, 2, 3, 8])):
        start = chance.randrange(len(data) + 1)
        stop, other = start + chance.choice([0, 0, 1, 1, 4, 30]), chance.randrange(len(data) + 1)
        copied = data[other : other + chance.randrange(20)] * chance.choice([1, 1, 1, 40])
        data[start:stop] = chance.choice([b"", chance.choice(SPICES), chance.choice(SPICES), copied])
    return data


def fuzz(name, seeds, folder, chances):
    """Returns how many files gave edges, and how many were refused."""
    path, other_part, outcomes = folder / "damaged", folder / "other", [0, 0]
    for chance in chances:
        data = damaged(chance.choice(seeds), chance)
        path.write_bytes(data)
        other_part.write_bytes(chance.choice(seeds))
        options = ReadOptions(
            format=chance.choice([name, None]),
            labels=chance.choice(["auto", "auto", "auto", "text", "integer"]),
            skip_bad_rows=chance.random() < 0.3,
            weights=chance.choice([None, None, None, False, 3, "weight", "km"]),
            header=chance.choice([None, None, True, False]),
            columns=chance.choice([None, None, None, (1, 2), (3, 2)]),
            comments=chance.choice([None, None, True, False]),
            quote=chance.choice('"""\''),
            escape=chance.choice([None, None, "\\"]),
            decimal=chance.choice([None, None, "point", "comma"]),
            list_separator=chance.choice([None, None, None, ",", ";"]),
            bipartite=chance.choice([None, None, True, False]),
        )
        try:
            if name in ("edges", "json-lines"):
                with suppress(InputError):
                    open_node_table(
                        ENGINE, str(path), "nodes", options, str.isdigit, chance.random() < 0.5
                    ).parts.collect(len)
            entries = [ENGINE.storage.stat(str(part)) for part in chance.choice([[path]] * 3 + [[path, other_part]])]
            outcomes[not preview(partial(open_edges, ENGINE, entries, options), "damaged", options).edges] += 1
        except InputError:
            outcomes[1] += 1
        except Exception as error:
            raise AssertionError(f"{bytes(data)[:2000]!r} with {options}") from error
    return outcomes


def chances_for(seconds):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        faulthandler.dump_traceback_later(60, exit=True)
        yield random.Random()
    faulthandler.cancel_dump_traceback_later()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        seeds = seeds_by_format(Path(scratch))
        for name in sys.argv[2:] or READERS:
            print(name, *fuzz(name, seeds[name], Path(scratch), chances_for(float(sys.argv[1]))), flush=True)
