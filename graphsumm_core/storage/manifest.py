"""manifest.json: what a result is, and the size and checksum of each of its files."""

import json
import zlib
from typing import Any

from graphsumm_core.errors import DamagedResultError, InputError

FORMAT_VERSION = 2
UNWEIGHTED_VERSION = 1
"""Only weights need version 2, so earlier releases still open a result without them."""
MANIFEST = "manifest.json"
WORK_FOLDER = "_graphsumm"
TABLES = {
    "summary": ("nodes", "superedges", "corrections"),
    "coarse": ("nodes", "superedges"),
    "blocks": ("nodes", "blocks"),
    "ranks": ("nodes",),
    "packed": ("nodes", "chunks"),
}
KINDS_WITH_EDGES = ("summary", "packed", "blocks")
WEIGHT_TABLE = "weights"
KEY = "supernode_key"
Manifest = dict[str, Any]
_ESSENTIALS = ("kind", "directed", "nodes", "edges", "parameters", "metrics", "files")


def seal(data: bytes) -> list[int]:
    return [len(data), zlib.crc32(data)]


def _checksum(manifest: Manifest) -> int:
    return zlib.crc32(json.dumps([manifest.get(key) for key in _ESSENTIALS], sort_keys=True).encode())


def manifest_bytes(manifest: Manifest) -> bytes:
    return json.dumps({**manifest, "checksum": _checksum(manifest)}, indent=1).encode() + b"\n"


def parse_manifest(data: bytes, path: str) -> Manifest:
    try:
        manifest = json.loads(data)
        version = manifest["format_version"]
        newer = version > FORMAT_VERSION
    except (ValueError, KeyError, TypeError):
        raise DamagedResultError(f"{path} is damaged, or is not a graphsumm manifest.") from None
    if newer:
        raise InputError(
            f"{path} has format version {version}, newer than the {FORMAT_VERSION} that this graphsumm reads. "
            "Upgrade graphsumm."
        )
    if version < 1 or manifest.get("checksum") != _checksum(manifest):
        raise DamagedResultError(f"{path} is damaged: it was altered after it was written.")
    return dict(manifest)
