"""manifest.json: what a result is, and the size and checksum of each of its files."""

import json
import zlib
from typing import Any

from graphsumm_core.errors import DamagedResultError, InputError

_UNWEIGHTED_VERSION, _WEIGHTED_VERSION, _LATER_KINDS_VERSION, _SMALLEST_VERSION = 1, 2, 3, 4
FORMAT_VERSION = _SMALLEST_VERSION
_KINDS_OF_VERSION_1 = ("summary", "packed", "coarse", "blocks", "ranks")
MANIFEST = "manifest.json"
WORK_FOLDER = "_graphsumm"
WHOLE_CHECKSUM = "whole_checksum"
Manifest = dict[str, Any]
_ESSENTIALS = ("kind", "directed", "nodes", "edges", "parameters", "metrics", "files")


def format_version_for(kind: str, has_weights: bool, method: str | None = None) -> int:
    """The lowest that holds such a result, so that an earlier release either opens it or refuses it clearly."""
    if method == "smallest":
        return _SMALLEST_VERSION
    if kind not in _KINDS_OF_VERSION_1:
        return _LATER_KINDS_VERSION
    return _WEIGHTED_VERSION if has_weights else _UNWEIGHTED_VERSION


def seal(data: bytes) -> list[int]:
    return [len(data), zlib.crc32(data)]


def _checksum(manifest: Manifest) -> int:
    return zlib.crc32(json.dumps([manifest.get(key) for key in _ESSENTIALS], sort_keys=True).encode())


def _whole_checksum(manifest: Manifest) -> int:
    """Earlier releases check `checksum`, which leaves out some keys, so this one stands beside it."""
    content = {key: value for key, value in manifest.items() if key not in ("checksum", WHOLE_CHECKSUM)}
    return zlib.crc32(json.dumps(content, sort_keys=True).encode())


def with_checksums(manifest: Manifest) -> Manifest:
    return manifest | {"checksum": _checksum(manifest), WHOLE_CHECKSUM: _whole_checksum(manifest)}


def manifest_bytes(manifest: Manifest) -> bytes:
    return json.dumps(manifest, indent=1).encode() + b"\n"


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
    if version < 1 or not _is_as_written(manifest):
        raise DamagedResultError(f"{path} is damaged: it was altered after it was written.")
    return dict(manifest)


def unknown_kind(folder: str, kind: str) -> InputError:
    return InputError(f"{folder}/{MANIFEST} is of kind {kind}, which this graphsumm does not know. Upgrade graphsumm.")


def _is_as_written(manifest: Manifest) -> bool:
    if manifest.get("checksum") != _checksum(manifest):
        return False
    if WHOLE_CHECKSUM in manifest:
        return bool(manifest[WHOLE_CHECKSUM] == _whole_checksum(manifest))
    try:  # without that checksum, the other keys can only be held to their shape
        texts = [manifest["input"]["name"], manifest["graphsumm"], manifest["engine"], *manifest["notes"]]
        numbers = [manifest["input"]["bytes"], *manifest["seconds"].values()]
    except (KeyError, TypeError, AttributeError):
        return False
    return all(isinstance(text, str) for text in texts) and all(isinstance(n, int | float) for n in numbers)
