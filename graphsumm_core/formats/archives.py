"""The files inside a zip or a tar."""

import io
import tarfile
import zipfile
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

from graphsumm_core.errors import InputError, first_few
from graphsumm_core.formats.companions import companions_among, is_companion
from graphsumm_core.formats.streams import container_of, decompressed, pieces

LARGE_MEMBER_BYTES = 8 << 20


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
