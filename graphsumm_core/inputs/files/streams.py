"""From a file's bytes to blocks of whole lines: compression, archives, encodings, and the limit on a line."""

import codecs
import errno
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any, NamedTuple, cast

import pyarrow as pa

from graphsumm_core.basics.errors import InputError, first_few
from graphsumm_core.engines.files.storage import is_storage_failure
from graphsumm_core.engines.inputs import BLOCK_BYTES
from graphsumm_core.inputs.files.file_names import companions_among, is_companion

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

LARGE_MEMBER_BYTES = 8 << 20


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


def with_plain_breaks(text: str) -> str:
    """And without a byte order mark."""
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


class Member(NamedTuple):
    name: str
    size: int
    stream: Any


def is_tar(head: bytes) -> bool:
    return head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:257]


def members_of(stream: IO[bytes], container: str) -> Iterator[Member]:
    """Each can be read until the next is taken."""
    if container == "zip":
        archive = zipfile.ZipFile(stream)
        for info in archive.infolist():
            if info.filename and not info.is_dir() and not _is_hidden(info.filename):
                yield Member(info.filename, info.file_size, archive.open(info))
        return
    content = decompressed(stream, container)
    with tarfile.open(fileobj=content, mode="r|", bufsize=1 << 16) as tar:
        for entry in tar:
            if entry.isfile() and not entry.issparse() and not _is_hidden(entry.name):
                yield Member(entry.name, entry.size, tar.extractfile(entry))
    for _ in pieces(content):  # the checksum comes last
        pass


def content_of(member: Member) -> IO[bytes]:
    stream = io.BufferedReader(member.stream)
    return decompressed(stream, container_of(stream.peek(16)[:16]))


def ends_listing(member: Member, container: str) -> bool:
    """A tar has no index. What follows a large graph is seen only by the task that reads it."""
    return container != "zip" and member.size > LARGE_MEMBER_BYTES and not is_companion(member.name)


def pieces_of_member(stream: IO[bytes], container: str, name: str, path: str, size: int) -> Iterator[bytes]:
    is_unseen = False
    for member in members_of(stream, container):
        if is_unseen and member.name not in companions_among([name, member.name]):
            raise several_graphs(path, [name, member.name])
        if member.name == name:
            yield from pieces(content_of(member), size)
        is_unseen |= ends_listing(member, container)


def several_graphs(path: str, names: list[str]) -> InputError:
    listed = first_few([repr(name) for name in names], 4)
    return InputError(
        f"{path} holds several files that could be the graph: {listed}. Unpack it, and name those to read."
    )


def _is_hidden(name: str) -> bool:
    return any(step.startswith(("_", ".")) and step not in (".", "..") for step in name.split("/"))
