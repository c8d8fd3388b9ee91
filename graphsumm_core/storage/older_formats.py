"""All that differs in the results of earlier releases. Their tables are read as they are.

Format versions 1 to 4 differ only in the kinds and methods that they may hold. Their `checksum` leaves out some keys.
From release 0.3 on, `whole_checksum` stands beside it.
"""

import json
import zlib
from collections.abc import Callable
from typing import Any

LAST_OLDER_VERSION = 4
WHOLE_CHECKSUM = "whole_checksum"
UNRECORDED_PARAMETERS = {"ranks": {"dangling": "uniform"}}
"""By kind, what a job did before it had these options."""
_IN_THE_CHECKSUM = ("kind", "directed", "nodes", "edges", "parameters", "metrics", "files")
_ROW_METRICS = {"superedges": "superedges", "corrections": "corrections", "blocks": "nonempty_blocks"}
"""By table, the metric that counts its rows."""


def checksum_of(content: object) -> int:
    return zlib.crc32(json.dumps(content, sort_keys=True).encode())


def without_checksums(manifest: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in manifest.items() if key not in ("checksum", WHOLE_CHECKSUM)}


def is_as_written(manifest: dict[str, Any]) -> bool:
    if manifest.get("checksum") != checksum_of([manifest.get(key) for key in _IN_THE_CHECKSUM]):
        return False
    if WHOLE_CHECKSUM in manifest:
        return bool(manifest[WHOLE_CHECKSUM] == checksum_of(without_checksums(manifest)))
    try:  # without that checksum, the other keys can only be held to their shape
        texts = [manifest["input"]["name"], manifest["graphsumm"], manifest["engine"], *manifest["notes"]]
        numbers = [manifest["input"]["bytes"], *manifest["seconds"].values()]
    except (KeyError, TypeError, AttributeError):
        return False
    return all(isinstance(text, str) for text in texts) and all(isinstance(n, int | float) for n in numbers)


def unproved_rows(manifest: dict[str, Any]) -> dict[str, int]:
    """By table, the rows that it should have. Before 0.3, a commit on Spark listed only the parts that it could see."""
    if manifest["format_version"] > LAST_OLDER_VERSION or WHOLE_CHECKSUM in manifest or manifest["engine"] != "spark":
        return {}
    counted = {table: manifest["metrics"][name] for table, name in _ROW_METRICS.items() if name in manifest["metrics"]}
    return {"nodes": manifest["nodes"], **counted}


def is_beyond_spark(manifest: dict[str, Any], table: str) -> bool:
    """Release 0.1 stored a packed graph's nodes in an encoding, BYTE_STREAM_SPLIT, that Spark 3.5 cannot read."""
    return bool((manifest["kind"], table) == ("packed", "nodes") and manifest["graphsumm"].startswith("0.1."))


def may_have_kept_spellings(manifest: dict[str, Any]) -> bool:
    """Before 0.3, a manifest had no `text_ends`. Only a note said that labels such as 2.0 had become integers."""
    were_respelled = any("written as floats" in note for note in manifest["notes"])
    is_unrecorded = manifest["graphsumm"].startswith(("0.1.", "0.2.")) and "bipartite" not in manifest["input"]
    return is_unrecorded and not were_respelled


def has_applied(manifest: dict[str, Any], of_content: Callable[[], str], of_stamps: Callable[[], str]) -> bool:
    """A summary without a `history` may know its last lists by a digest of their bytes, or of their files' stamps."""
    if "applied_content" in manifest:
        return bool(manifest["applied_content"] == of_content())
    return "applied" in manifest and manifest["applied"] == of_stamps()
