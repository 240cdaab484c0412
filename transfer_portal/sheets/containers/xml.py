"""Streaming XML in bounded memory, with no entities."""

from collections.abc import Iterable, Iterator
from xml.parsers import expat

from ..grid import MEGABYTE, Book, damaged, too_much_content

CHUNK = 64 * 1024
DEEPEST = 200
MOST_NAMES = 5000
LONGEST_TOKEN = 2 * MEGABYTE

Attributes = dict[str, str]


def count_elements(chunk: bytes) -> int:
    return chunk.count(b"<") - chunk.count(b"</")


def text_chunks(text: str, book: Book) -> Iterator[bytes]:
    data = text.lstrip().encode()
    book.count_elements(count_elements(data))
    return (data[start : start + CHUNK] for start in range(0, len(data), CHUNK))


def local(name: str) -> str:
    return name.rpartition(":")[2]


def unprefixed(attributes: Attributes) -> Attributes:
    return {local(name): value for name, value in attributes.items()}


def _refuse_doctype(*_declaration: object) -> None:
    raise damaged()


class Handler:
    """Subclasses keep `depth` in `start` and `end`, and clear `text` where the text they want begins."""

    def __init__(self) -> None:
        self.depth = 0
        self.text: list[str] = []

    def start(self, name: str, attributes: Attributes) -> None:
        raise NotImplementedError

    def end(self, name: str) -> None:
        self.depth -= 1

    def parse(self, chunks: Iterable[bytes], encoding: str | None = None) -> None:
        names: dict[str, str] = {}
        parser = expat.ParserCreate(encoding, intern=names)
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.StartElementHandler = self.start
        parser.EndElementHandler = self.end
        parser.CharacterDataHandler = self.text.append
        fed = 0
        for chunk in chunks:
            parser.Parse(chunk if fed else chunk.lstrip(), False)
            fed += len(chunk)
            if self.depth > DEEPEST or len(names) > MOST_NAMES:
                raise damaged()
            self.text[:] = ["".join(self.text)]
            if max(len(self.text[0]), fed - parser.CurrentByteIndex) > LONGEST_TOKEN:
                raise too_much_content()
        parser.Parse(b"", True)


class Outline(Handler):
    """The wanted elements of a small part, in order: each one's parent, name and attributes."""

    MOST = 300_000

    def __init__(self, chunks: Iterable[bytes], *wanted: str) -> None:
        super().__init__()
        self.elements: list[tuple[str, str, Attributes]] = []
        self._wanted = wanted
        self._path = [""]
        self.parse(chunks)

    def start(self, name: str, attributes: Attributes) -> None:
        self.text.clear()
        name = local(name)
        if name in self._wanted:
            if len(self.elements) >= self.MOST or len(attributes) > 30:
                raise too_much_content()
            self.elements.append((self._path[-1], name, unprefixed(attributes)))
        self._path.append(name)
        self.depth += 1

    def end(self, name: str) -> None:
        self._path.pop()
        self.depth -= 1
