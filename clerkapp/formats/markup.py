"""Reading XML within limits, with its namespaces left off. Workbooks and Green Button files are both made of it."""

from collections.abc import Callable, Iterable, Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from clerkapp.formats.limits import DEEPEST, LONGEST_LINE_BYTES
from clerkapp.rules.refusal import Refusal

PIECE_BYTES = 2**16


class _LocalNames(dict[str, str]):
    def __missing__(self, name: str) -> str:
        local = name.rpartition(":")[2]
        if len(self) < 1000:
            self[name] = local
        return local


def _refuse_declaration(*_: object) -> None:
    raise Refusal("it declares a DTD or entities, which such a file never needs")


def walk(
    pieces: Iterable[bytes],
    opened: Callable[[str, dict[str, str]], object],
    closed: Callable[[str], object],
    text: Callable[[str], object],
) -> None:
    depth, untagged, local = 0, 0, _LocalNames()

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > DEEPEST:
            raise Refusal(f"its XML is nested more than {DEEPEST} deep")
        opened(local[name], attributes)

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        closed(local[name])

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    parser.StartDoctypeDeclHandler = _refuse_declaration
    try:
        for piece in pieces:
            untagged = 0 if b"<" in piece else untagged + len(piece)
            if untagged > LONGEST_LINE_BYTES:
                raise Refusal(f"its XML has a tag or a text of over {LONGEST_LINE_BYTES // 10**6} MB")
            parser.Parse(piece, False)
        parser.Parse(b"", True)
    except (expat.ExpatError, LookupError, UnicodeError) as error:
        raise Refusal(f"it is not well-formed XML: {error}") from None


def _pieces_of(data: bytes) -> Iterator[bytes]:
    return (data[start : start + PIECE_BYTES] for start in range(0, len(data), PIECE_BYTES))


def tree(data: bytes) -> Element:
    builder = TreeBuilder()
    walk(_pieces_of(data), builder.start, builder.end, builder.data)
    return builder.close()
