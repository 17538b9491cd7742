"""Parsing XML safely: no entities, no network, and line numbers for messages."""

import re
from typing import Any

from .. import limits
from ..errors import InputError, LimitError
from .text import unicode_text

Element = Any  # lxml's element

_DECLARATION = re.compile(r"\s*<\?xml[^>]*\?>")


def parse(data: bytes, source: str, encoding: str | None = None) -> Element:
    """Return the root element of a document, without comments or processing instructions."""
    from lxml import etree

    # A byte-order mark outranks the declaration, which editors leave as it was when they save.
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", data[:200], re.IGNORECASE)
    text = unicode_text(data, source, encoding or (declared[1].decode() if declared else None))
    if text is None:
        raise InputError(f"{source}: it is not UTF-8 and declares no other encoding; give the encoding option")
    if match := _DECLARATION.match(text):
        text = "\n" * match[0].count("\n") + text[match.end() :]
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(text.replace("\r\n", "\n").replace("\r", "\n").encode(), parser)
    except etree.XMLSyntaxError as error:
        place = f"{source}, line {error.lineno}"
        if "depth" in error.msg and "entit" not in error.msg.lower():
            raise LimitError(f"{place}: more than the limit of {limits.XML_DEPTH} nested elements") from None
        raise InputError(f"{place}: this is not well-formed XML: {error.msg}") from None
    doctype = root.getroottree().docinfo.internalDTD
    if (doctype is not None and any(True for _ in doctype.iterentities())) or len(
        parser.error_log.filter_types([etree.ErrorTypes.WAR_UNDECLARED_ENTITY])
    ):
        raise InputError(f"{source}: XML entities are never expanded; write their text in place")
    return root
