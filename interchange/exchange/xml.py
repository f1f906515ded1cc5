"""Reading XML that anybody may have written, and building XML.

    document = xml.parse(body)                       # or `Invalid`, or `TooLarge`
    for series in document.children("TimeSeries"):   # by local name, so any prefix will do
        series.text("mRID"), series.decimal("price"), series.optional("note")

    xml.build(NAMESPACE, "Root", field("mRID", "7"), [group("Point", field("position", 1))])

A field that is missing, repeated or malformed raises `Invalid`, whose fault names the field's
path and has its line in `where`.
"""

import codecs
import hashlib
import re
from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from django.conf import settings
from django.utils.translation import gettext as _
from lxml import etree

from portal.errors import Fault, Invalid, TooLarge

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

T = TypeVar("T")

MEDIA_TYPE = "application/xml"
MAX_DEPTH = 32
MAX_DIGITS = 18  # on each side of the decimal point

# XML 1.0, appendix F: the first bytes tell these encodings, whatever the declaration says.
_BY_FIRST_BYTES = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (b"<\0\0\0", "utf-32-le"),
    (b"\0\0\0<", "utf-32-be"),
    (b"<\0", "utf-16-le"),
    (b"\0<", "utf-16-be"),
)
_NOT_XML = {
    b"PK\x03\x04": "ZIP, Excel",
    b"\x1f\x8b": "gzip",
    b"\xd0\xcf\x11\xe0": "Excel",
    b"%PDF": "PDF",
}
_EBCDIC = "<?xm".encode("cp037")
_NO_CHARSETS = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined", "charmap"}
_DECLARATION = re.compile(r"\s*+<\?xml\s[^>]*+>")
_ENCODING = re.compile(r"""\s*+<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]{1,40})["']""", re.ASCII)
_DOCTYPE = re.compile(r"(?>\s+|<\?.*?\?>|<!--.*?-->)*+<!(?:DOCTYPE|ENTITY)", re.DOTALL | re.I)
_TOO_DEEP = "boolean(" + "/*" * (MAX_DEPTH + 1) + ")"
_INTEGER = re.compile(r"[+-]?[0-9]{1,18}")
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)")
_DAY = re.compile(r"[12]\d{3}-\d\d-\d\d", re.ASCII)
_INSTANT = re.compile(r"[12]\d{3}-\d\d-\d\dT\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)", re.ASCII)
_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def decode(body: bytes, errors: str = "strict") -> str:
    """The text of a document, by its byte order mark or else its declaration."""
    encoding = next((name for mark, name in _BY_FIRST_BYTES if body.startswith(mark)), "")
    if not encoding:
        declared = _ENCODING.match(body[:300].decode("cp037" if body[:4] == _EBCDIC else "latin-1"))
        encoding = declared[1] if declared else "utf-8"
        if re.match(r"utf-?(16|32)", encoding, re.I):  # it could not have been read if it were
            encoding = "utf-8"
    try:
        if codecs.lookup(encoding).name in _NO_CHARSETS:
            raise LookupError
        return body.decode(encoding, errors)
    except LookupError:
        if errors != "strict":
            return body.decode("utf-8", errors)
        raise _malformed(_("The encoding “%s” is unknown. Use UTF-8.") % encoding) from None
    except UnicodeDecodeError as error:
        message = _("Byte %(place)s is not valid %(encoding)s. Declare the encoding that you use.")
        raise _malformed(message % {"place": error.start + 1, "encoding": encoding}) from None


def parse(body: bytes) -> "Node":
    """The root of a well-formed document that has no DTD and is within the limits."""
    if len(body) > settings.MAX_UPLOAD_BYTES:
        megabytes = settings.MAX_UPLOAD_BYTES // 2**20
        raise TooLarge(_("A message may have %s MB at most.") % megabytes)
    for mark, kind in _NOT_XML.items():
        if body.startswith(mark):
            raise _malformed(_("This file is not XML (%s). Send the XML document itself.") % kind)
    text = decode(body).replace("\r\n", "\n").replace("\r", "\n")  # the parser counts \n only
    if not text.strip():
        raise _malformed(_("The message is empty."))
    if _DOCTYPE.match(text):
        raise Invalid(_("A message may have no DTD and declare no entities."), code="dtd")
    if declaration := _DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    too_deep = Invalid(_("Elements may be nested %s deep at most.") % MAX_DEPTH, code="too_deep")
    try:
        root = etree.fromstring(text.encode(errors="replace"), parser)
    except etree.XMLSyntaxError as error:
        if "Excessive depth" in error.msg:
            raise too_deep from None
        raise _malformed(_("The message is not well-formed XML: %s.") % error.msg[:200]) from None
    if root.getroottree().docinfo.doctype:
        raise Invalid(_("A message may have no DTD and declare no entities."), code="dtd")
    if root.xpath(_TOO_DEEP):
        raise too_deep
    return Node(root)


def _malformed(message: str) -> Invalid:
    return Invalid(message, code="malformed")


def _trimmed(text: str | None) -> str:
    return text.strip() if text else ""


class Node:
    """An element. A reader takes a child's local name, or no name for the element's own text."""

    def __init__(self, element: etree._Element) -> None:
        self.element = element
        self.name: str = element.tag.rpartition("}")[2]

    @property
    def namespace(self) -> str:
        return str(self.element.tag.rpartition("}")[0][1:])

    @property
    def line(self) -> int:
        return self.element.sourceline or 0

    @property
    def path(self) -> str:
        """Below the root, such as `TimeSeries/Period/resolution`."""
        steps = [self.element, *self.element.iterancestors()][-2::-1]
        return "/".join(step.tag.rpartition("}")[2] for step in steps)

    @cached_property
    def _children(self) -> dict[str, list["Node"]]:
        found: dict[str, list[Node]] = {}
        for child in map(Node, self.element):
            found.setdefault(child.name, []).append(child)
        return found

    def children(self, name: str) -> list["Node"]:
        return self._children.get(name, [])

    def only(self, *names: str, lacking: Mapping[str, str] | None = None) -> None:
        """Refuse any other child: a misspelt element must not pass as an absent one.

        A string may hold several names. `lacking` has the standard's elements that the market has
        no use for, and why.
        """
        known = " ".join(names).split()
        for name in self._children:
            if lacking and name in lacking:
                raise self.invalid(lacking[name], name, code="unsupported")
            if name not in known:
                message = _("%s has no such element.") % self.name
                raise self.invalid(message, name, code="unknown_element")

    def refuse_stray_text(self) -> None:
        """At any depth: `<quantity>1</quantity>00` must not pass as 1."""
        for text in self.element.xpath("descendant-or-self::*[*]/text()[normalize-space()]"):
            if stray := text.strip():  # XPath takes a no-break space for text
                message = _("“%s” stands next to it, but belongs inside an element.") % stray[:40]
                beside = text.getparent() if text.is_tail else text.getparent()[0]
                raise Node(beside).invalid(message, code="malformed")

    def find(self, name: str) -> "Node | None":
        """The child of that name, if there is one. Two are refused."""
        found = self.children(name)
        if len(found) > 1:
            raise found[1].invalid(_("It may be given only once."), code="repeated")
        return found[0] if found else None

    def child(self, name: str) -> "Node":
        if (found := self.find(name)) is None:
            raise self.invalid(_("It is missing."), name, code="required")
        return found

    def peek(self, name: str) -> str:
        """A child's text, or "". It never raises, so it serves to answer a faulty document."""
        found = self.children(name)
        return (found[0].element.text or "").strip() if found else ""

    def optional(self, name: str = "") -> str:
        node = self.find(name) if name else self
        if node is not None and len(node.element):
            raise node.invalid(_("It must hold a value, not elements."))
        return (node.element.text or "").strip() if node else ""

    def text(self, name: str = "", *, most: int | None = None) -> str:
        if not (value := self.optional(name)):
            raise self.invalid(_("It is missing."), name, code="required")
        if most and len(value) > most:
            raise self.invalid(_("It may have %d characters at most.") % most, name)
        return value

    def attribute(self, name: str) -> str:
        return str(self.element.get(name, "")).strip()

    def integer(self, name: str = "") -> int:
        return int(self._matching(name, _INTEGER, _("“%s” is not a whole number.")))

    def decimal(self, name: str = "") -> Decimal:
        value = self._matching(name, _DECIMAL, _("“%s” is not a number such as 12.50."))
        whole, point, places = value.partition(".")
        if max(len(whole.lstrip("+-0")), len(places.rstrip("0"))) > MAX_DIGITS:
            message = _("“%(value)s” has more than %(most)d digits before or after its point.")
            raise self.invalid(message % {"value": value[:40], "most": MAX_DIGITS}, name)
        return Decimal(whole + point + places[:MAX_DIGITS])

    def day(self, name: str = "") -> date:
        message = _("“%s” is not a date such as 2027-03-01.")
        value = self._matching(name, _DAY, message)
        try:
            return date.fromisoformat(value)
        except ValueError:
            raise self.invalid(message % value, name) from None

    def instant(self, name: str = "") -> datetime:
        """In UTC. Seconds may be left out, but not the zone."""
        message = _("“%s” is not a time with its zone, such as 2027-03-01T23:00Z.")
        value = self._matching(name, _INSTANT, message)
        try:
            return datetime.fromisoformat(value).astimezone(UTC)
        except ValueError:
            raise self.invalid(message % value[:40], name) from None

    def choice(self, name: str, options: Mapping[str, T], *, code: str = "invalid") -> T:
        """What `options` has for the field's value."""
        if (value := self.text(name)) not in options:
            message = _("It is “%(value)s”, but must be %(options)s.")
            particulars = {"value": value[:40], "options": _(" or ").join(options)}
            raise self.invalid(message % particulars, name, code=code)
        return options[value]

    def expect(self, name: str, *values: str, code: str = "invalid") -> str:
        return self.choice(name, {value: value for value in values}, code=code)

    def _matching(self, name: str, pattern: re.Pattern[str], message: str) -> str:
        if not pattern.fullmatch(value := self.text(name)):
            raise self.invalid(message % value[:40], name)
        return value

    def fault(self, message: "StrOrPromise", name: str = "", *, code: str = "invalid") -> Fault:
        """A fault at this element or its child `name`. The message gains the name and the line."""
        line = (self.children(name) or [self])[0].line
        text = _("%(name)s (line %(line)s): %(message)s")
        text %= {"name": (name or self.name)[:80], "line": line, "message": message}
        return Fault(f"{self.path}/{name}".strip("/"), text, code, {"line": line})

    def invalid(self, message: "StrOrPromise", name: str = "", *, code: str = "invalid") -> Invalid:
        fault = self.fault(message, name, code=code)
        return Invalid(fault.message, code=code, faults=[fault])

    def digest(self) -> str:
        """Of the content: the same in any encoding, with any prefixes and any indentation."""
        content = [
            (each.tag, sorted(each.items()), _trimmed(each.text), len(each), _trimmed(each.tail))
            for each in self.element.iter()
        ]
        return hashlib.sha256(ascii(content).encode()).hexdigest()


class Element(NamedTuple):
    name: str
    text: str | None
    attributes: Mapping[str, str]
    children: tuple["Part", ...] = ()


Part = Element | None | Iterable["Part"]


def field(name: str, value: str | int | Decimal | None, **attributes: str) -> Element | None:
    """An element with a value. `None` and "" leave it out."""
    if value is None or value == "":
        return None
    return Element(name, f"{value:f}" if isinstance(value, Decimal) else str(value), attributes)


def group(name: str, *children: Part, **attributes: str) -> Element:
    return Element(name, None, attributes, children)


def build(namespace: str, root: str, *children: Part, **attributes: str) -> bytes:
    """A UTF-8 document whose elements are all in `namespace`."""
    element = etree.Element(f"{{{namespace}}}{root}", attributes, nsmap={None: namespace})
    _append(element, f"{{{namespace}}}", children)
    return bytes(etree.tostring(element, encoding="UTF-8", xml_declaration=True, pretty_print=True))


def _append(parent: etree._Element, prefix: str, part: Part) -> None:
    if isinstance(part, Element):
        element = etree.SubElement(parent, prefix + part.name, part.attributes)
        if part.text is not None:
            element.text = _NOT_IN_XML.sub("\ufffd", part.text)
        _append(element, prefix, part.children)
    elif part is not None:
        for each in part:
            _append(parent, prefix, each)


def minutes(instant: datetime) -> str:
    return f"{instant.astimezone(UTC):%Y-%m-%dT%H:%MZ}"


def seconds(instant: datetime) -> str:
    return f"{instant.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
