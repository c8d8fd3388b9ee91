"""From a file's bytes to blocks of whole lines: compression, character encodings, and the limit on a line."""

import codecs
import errno
import gzip
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any, cast

import pyarrow as pa

from graphsumm_core.engines.filesystem import is_storage_failure
from graphsumm_core.engines.inputs import BLOCK_BYTES
from graphsumm_core.errors import InputError

MAX_LINE_BYTES = 1 << 20
LINE_TOO_LONG = f"is longer than the limit of {MAX_LINE_BYTES:,} bytes"
LINE_BREAK = re.compile(rb"\r\n|\r|\n")
NAME_THE_ENCODING = "Name its encoding, such as `encoding='cp1252'` or `encoding='utf-16-le'`, or save it as UTF-8."

_DECODER_ERRORS = zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile, pa.ArrowException, UnicodeError
_ARROW_CODECS = {"bzip2": "bz2", "zstd": "zstd"}
_SIGNATURES = {
    rb"\x1f\x8b": "gzip",
    rb"BZh[1-9](1AY&SY|\x17rE8P)": "bzip2",
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": "zstd",
    rb"PAR1[\x00-\x08\x0e-\x1f]": "parquet",
    rb"ORC.{0,12}[\x00-\x08\x0e-\x1f]": "orc",
    rb"PK\x03\x04": "zip",
    rb"\xfd7zXZ": "xz",
}


def container_of(head: bytes) -> str:
    """What a file is, by its first bytes: names often lie."""
    return next((name for signature, name in _SIGNATURES.items() if re.match(signature, head, re.DOTALL)), "plain")


def marked_encoding(head: bytes) -> str | None:
    """What a byte order mark says."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return "utf-8" if head.startswith(codecs.BOM_UTF8) else None


def is_wide(encoding: str | None) -> bool:
    """Whether a line break is more than one byte."""
    return encoding is not None and codecs.lookup(encoding).name.startswith(("utf-16", "utf-32"))


def decompressed(stream: IO[bytes], container: str) -> IO[bytes]:
    """Python's own bzip2 would take a damaged later stream for the end of the file, so Arrow reads that."""
    if container in _ARROW_CODECS:
        return cast(IO[bytes], pa.CompressedInputStream(pa.PythonFile(stream, "r"), _ARROW_CODECS[container]))
    openers: dict[str, Any] = {"gzip": gzip.open, "xz": lzma.open}
    return openers[container](stream) if container in openers else stream


@contextmanager
def unpacking(name: str, container: str) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, RuntimeError, *_DECODER_ERRORS) as error:
        if is_storage_failure(error) and getattr(error, "errno", None) != errno.EINVAL:  # a bad offset gives that
            raise
        problem = "cannot be read" if container == "plain" else f"is a truncated or corrupt {container} archive"
        raise InputError(f"{name} {problem}: {error}") from None


def pieces(stream: IO[bytes], size: int = BLOCK_BYTES) -> Iterator[bytes]:
    return iter(lambda: stream.read(size), b"")


def line_blocks(raw: Iterator[bytes], encoding: str | None, name: str) -> Iterator[bytes]:
    """Blocks that end at line breaks. A wide encoding comes out as UTF-8."""
    rest = b""
    for piece in _as_utf8(raw, encoding, name) if encoding and is_wide(encoding) else raw:
        piece = rest + piece
        # A final CR may be the first half of a CRLF.
        cut = (piece.rfind(b"\n") + 1) or (piece.rfind(b"\r", 0, -1) + 1)
        rest = piece[cut:]
        if cut:
            yield piece[:cut]
        if len(rest) > MAX_LINE_BYTES:
            break  # its reader refuses it, and knows its line number
    if rest:
        yield rest


def _as_utf8(raw: Iterator[bytes], encoding: str, name: str) -> Iterator[bytes]:
    try:
        for text in codecs.iterdecode(raw, encoding):
            yield text.encode()
    except UnicodeError:
        raise InputError(f"{name} is not valid {encoding}. {NAME_THE_ENCODING}") from None
