"""What keeping the weights costs, in time and in bytes."""

from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.bench import Bench, folder_bytes, heading, pairs_in, row


def kept_weights(bench: Bench) -> None:
    """The largest graph, with random weights from 1 to 10. The unweighted run reads a file without them."""
    pairs = np.unique(pairs_in(bench.largest), axis=0)
    rows = np.column_stack([pairs, np.random.default_rng(0).integers(1, 11, len(pairs))])
    plain, weighted = bench.write("plain.txt", pairs), bench.write("weighted.txt", rows)
    bench.command("summarize", weighted, "--weights", 3)  # compiles the kernels
    without, with_them = bench.medians(
        partial(bench.command, "summarize", plain), partial(bench.command, "summarize", weighted, "--weights", 3)
    )
    heading("summarize, seconds", "with weights", "ratio", "peak MB", "with weights")
    times = f"{without.seconds:.1f}", f"{with_them.seconds:.1f}", f"{with_them.seconds / without.seconds:.2f}"
    row(*times, round(without.megabytes), round(with_them.megabytes))
    bench.command("compress", weighted, "--weights", 3)
    heading("packed, bytes", "sorted Parquet with zstd", "the same with deltas, at level 19")
    table, path, sizes = pa.table(list(rows.T), ["src", "dst", "weight"]), bench.scratch / "edges.parquet", []
    deltas = dict.fromkeys(["src", "dst"], "DELTA_BINARY_PACKED")
    for tuning in ({}, {"compression_level": 19, "use_dictionary": ["weight"], "column_encoding": deltas}):
        pq.write_table(table, path, compression="zstd", **tuning)
        sizes.append(path.stat().st_size)
    row(folder_bytes(str(bench.scratch / "result")), *sizes)
