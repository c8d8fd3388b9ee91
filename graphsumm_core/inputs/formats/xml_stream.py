"""The elements of an XML document, one at a time. No tree is built, and no entity is expanded."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

MOST_ELEMENTS = 1 << 22
"""The largest file that is read has no room for more nodes, edges and values than this."""
MOST_DEPTH = 500
MOST_TAG_BYTES = 8 << 20
PIECE_BYTES = 1 << 20
_PROLOG = re.compile(r"(?s)(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>)")
_OWN_ENTITY = re.compile(rb"&(?!amp;|lt;|gt;|quot;|apos;)\w+;")


@dataclass(slots=True)
class Element:
    tag: str
    """Without its namespace, which differs between versions and is often left out."""
    attributes: dict[str, str]
    parent: "Element | None"
    text: list[str] = field(default_factory=list)

    def is_in(self, *tags: str) -> bool:
        """Whether its parent has the first tag, its grandparent the second, and so on."""
        return not tags or (self.parent is not None and self.parent.tag == tags[0] and self.parent.is_in(*tags[1:]))

    def is_directed(self, of_edge: str, of_graph: str, meanings: dict[str, bool]) -> bool:
        """An edge may say so in an attribute of its own. Otherwise the nearest graph around it does."""
        said = self.attributes.get(of_edge if self.tag == "edge" else of_graph)
        if said is None:
            return self.parent is not None and self.parent.is_directed(of_edge, of_graph, meanings)
        if said.strip().lower() not in meanings:
            raise ValueError(f"the direction {said!r} is unknown.")
        return meanings[said.strip().lower()]

    def required(self, name: str) -> str:
        if name not in self.attributes:
            raise ValueError(f"one of its <{self.tag}> elements has no {name}.")
        return self.attributes[name]


def root_tag(text: str) -> str | None:
    """Of a document that starts with this text, if it is XML."""
    start = 0
    while before := _PROLOG.match(text, start):
        start = before.end()
    root = re.compile(r"<(?:\w+:)?(\w+)[\s>]").match(text, start)
    return root[1] if root else None


def elements_of(data: bytes, tags_with_text: tuple[str, ...]) -> Iterator[Element]:
    """Each comes when it ends, so children come before their parent. Raises ValueError on any fault."""
    if data.count(b"<") - data.count(b"</") > MOST_ELEMENTS:
        raise ValueError(f"it has more than the limit of {MOST_ELEMENTS:,} elements.")
    open_elements, ended = list[Element](), list[Element]()

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(open_elements) == MOST_DEPTH:
            raise ValueError(f"its elements nest deeper than the limit of {MOST_DEPTH:,}.")
        open_elements.append(Element(name.rpartition(":")[2], attributes, open_elements[-1] if open_elements else None))

    def add_text(text: str) -> None:
        if open_elements[-1].tag in tags_with_text:
            open_elements[-1].text.append(text)

    def refuse_entities(name: str, system_id: str | None, public_id: str | None, has_definitions: bool) -> None:
        if has_definitions or _OWN_ENTITY.search(data):
            raise ValueError("it has entities or other definitions of its own, which are not expanded.")

    parser, parsed = expat.ParserCreate(), 0
    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler = start, add_text
    parser.EndElementHandler = lambda _: ended.append(open_elements.pop())
    parser.StartDoctypeDeclHandler = refuse_entities
    for offset in range(0, len(data), PIECE_BYTES):
        try:
            parser.Parse(data[offset : offset + PIECE_BYTES], offset + PIECE_BYTES >= len(data))
        except expat.ExpatError as error:
            raise ValueError(f"its XML is broken: {error}.") from None
        parsed = max(parsed, parser.CurrentByteIndex)
        if offset - parsed > MOST_TAG_BYTES:
            raise ValueError(f"one of its tags is longer than the limit of {MOST_TAG_BYTES >> 20} MiB.")
        yield from ended
        ended.clear()
