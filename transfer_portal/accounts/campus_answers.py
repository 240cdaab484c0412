"""Reading a CAS server's answer about a ticket.

Servers in use leave prefixes undeclared, put blank lines before the XML declaration and write GBK. So
elements are known by their local names. Broken structure is never repaired, since it decides who signs in.
"""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from xml.dom.minidom import Element, Text
from xml.parsers.expat import ExpatError

from defusedxml import expatbuilder

from transfer_portal.accounts import campus_causes as causes
from transfer_portal.accounts.campus_causes import Failure

DECLARATION = re.compile(r"\A[\s\ufeff]*(<\?xml[^>]*\?>)?")
DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""")
CHARSET = re.compile(r"""charset\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
CDATA_OR_BARE_AMPERSAND = re.compile(r"<!\[CDATA\[.*?(?:\]\]>|\Z)|&(?!#?\w+;)", re.DOTALL)
CAUSES = {
    "INVALID_TICKET": causes.EXPIRED_TICKET,
    "INVALID_SERVICE": causes.INVALID_SERVICE,
    "UNAUTHORIZED_SERVICE": causes.INVALID_SERVICE,
}
NOT_ATTRIBUTES = {"user", "proxies", "proxyGrantingTicket"}


@dataclass(frozen=True)
class Answer:
    name: str
    attributes: dict[str, list[str]]


def read_answer(body: bytes, content_type: str = "") -> Answer:
    """Whom the server vouches for. Raises `Failure` if it refuses the ticket, or the body is not CAS."""
    root = _parse(_decode(body, content_type))
    outcomes = _children(root, "authenticationSuccess") + _children(root, "authenticationFailure")
    if _name(root) != "serviceResponse" or len(outcomes) != 1:
        raise Failure(causes.NOT_CAS, f"<{root.tagName}> holds no single CAS outcome")
    (outcome,) = outcomes
    if _name(outcome) == "authenticationFailure":
        code = outcome.getAttribute("code").strip().upper()
        raise Failure(CAUSES.get(code, causes.REFUSED), f"{code} {_text(outcome)}".strip())
    names = [_text(user) for user in _children(outcome, "user")]
    if len(names) != 1 or not names[0]:
        raise Failure(causes.NOT_CAS, f"<{outcome.tagName}> names no single user")
    attributes: dict[str, list[str]] = {}
    for key, value in dict.fromkeys(_attributes(outcome)):
        if key and value:
            attributes.setdefault(key, []).append(value)
    return Answer(names[0], attributes)


def _decode(body: bytes, content_type: str) -> str:
    """The text in the first encoding that fits: the declared one, the header's, UTF-8, GB 18030."""
    if body.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return body.decode("utf-16", errors="replace")
    claimed = [declared[1].decode()] if (declared := DECLARED_ENCODING.match(body)) else []
    # Java servers name ISO-8859-1 in the header whenever nobody chose anything.
    claimed += [name for name in CHARSET.findall(content_type) if name.upper() != "ISO-8859-1"]
    for encoding in ["utf-8"] if body.startswith(codecs.BOM_UTF8) else [*claimed, "utf-8", "gb18030"]:
        with suppress(LookupError, UnicodeError):
            return body.decode(encoding)
    raise Failure(causes.NOT_CAS, "The answer is in an unknown encoding")


def _parse(text: str) -> Element:
    # Some templates do not escape values, and a unit's name may hold an &.
    text = CDATA_OR_BARE_AMPERSAND.sub(lambda found: "&amp;" if found[0] == "&" else found[0], text)
    try:
        document = expatbuilder.parseString(DECLARATION.sub("", text), namespaces=False, forbid_dtd=True)
    except (ExpatError, ValueError) as error:
        raise Failure(causes.NOT_CAS, f"The answer is not plain XML: {error}") from error
    return document.documentElement


def _attributes(success: Element) -> Iterator[tuple[str, str]]:
    """Each <key>value</key> and <attribute name="key" value="value"/>, in any block or in none."""
    for child in _children(success):
        if _name(child) in NOT_ATTRIBUTES:
            continue
        for element in _children(child) or [child]:
            if _name(element) == "attribute" and element.hasAttribute("name"):
                value = element.getAttribute("value").strip() or _text(element)
                yield element.getAttribute("name").strip(), value
            else:
                yield _name(element), _text(element)


def _children(parent: Element, name: str = "") -> list[Element]:
    elements = [node for node in parent.childNodes if isinstance(node, Element)]
    return [element for element in elements if name in ("", _name(element))]


def _name(element: Element) -> str:
    return element.tagName.rpartition(":")[2]


def _text(element: Element) -> str:
    return "".join(node.data for node in element.childNodes if isinstance(node, Text)).strip()
