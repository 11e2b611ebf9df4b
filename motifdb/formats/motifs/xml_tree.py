"""XML as a tree, with entities refused: no motif file needs them, and they can fill memory or name other files."""

from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from motifdb.formats.source import Source

_LINE = "#line"  # No attribute in a file can have this name.


def read_tree(source: Source) -> Element:
    """The root element. Tags lose their namespace prefix."""
    builder = TreeBuilder()
    parser = expat.ParserCreate("UTF-8")
    text = b"".join(source.blocks())
    document = text.lstrip()
    skipped = text.count(b"\n", 0, len(text) - len(document))

    def start(tag: str, attributes: dict[str, str]) -> None:
        builder.start(tag.rpartition(":")[2], {**attributes, _LINE: str(skipped + parser.CurrentLineNumber)})

    def refuse_entity(*_: object) -> NoReturn:
        raise source.error("XML entities are not read; write their text in place", skipped + parser.CurrentLineNumber)

    parser.specified_attributes = True
    parser.StartElementHandler = start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(document, True)
    except expat.ExpatError as error:
        message = f"the XML is cut short or malformed ({expat.ErrorString(error.code)})"
        raise source.error(message, skipped + error.lineno) from None
    return builder.close()


def line_of(element: Element) -> int:
    return int(element.attrib[_LINE])
