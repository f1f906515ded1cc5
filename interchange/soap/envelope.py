"""SOAP 1.1 and 1.2 envelopes."""

from typing import NamedTuple

from django.utils.translation import gettext as _
from lxml import etree

from interchange.exchange.xml import Node
from portal.errors import Busy, Invalid, Refusal, Throttled

NAMESPACE = "urn:tieline:messages:1"
SECURITY = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd"


class Version(NamedTuple):
    namespace: str
    content_type: str
    sender: str  # what its faults call each side
    receiver: str


SOAP_11 = Version("http://schemas.xmlsoap.org/soap/envelope/", "text/xml", "Client", "Server")
SOAP_12 = Version(
    "http://www.w3.org/2003/05/soap-envelope", "application/soap+xml", "Sender", "Receiver"
)
_OWN_FAULTS = {"must_understand": "MustUnderstand", "version_mismatch": "VersionMismatch"}


def version_of(root: Node) -> Version:
    for version in (SOAP_11, SOAP_12):
        if (root.namespace, root.name) == (version.namespace, "Envelope"):
            return version
    raise Invalid(_("Send a SOAP 1.1 or 1.2 envelope."), code="version_mismatch")


def password_in(root: Node) -> str:
    """That of a WS-Security UsernameToken. Any other header that must be understood is refused."""
    password, header = "", root.find("Header")
    for block in map(Node, header.element if header else ()):
        if (block.namespace, block.name) == (SECURITY, "Security"):
            if token := block.find("UsernameToken"):
                password = token.optional("Password")
        elif block.attribute(f"{{{root.namespace}}}mustUnderstand") in ("1", "true"):
            message = _("The header %s is not understood.") % block.name[:80]
            raise Invalid(message, code="must_understand")
    return password


def only_child(parent: Node) -> Node:
    if len(parent.element) != 1:
        raise parent.invalid(_("It must hold exactly one element."))
    return Node(parent.element[0])


def element(name: str, *children: etree._Element, **fields: object) -> etree._Element:
    """One of the service's elements: first the fields that have a value, then the children."""
    parent = etree.Element(f"{{{NAMESPACE}}}{name}", nsmap={"t": NAMESPACE})
    for field, value in fields.items():
        if value is not None:
            text = str(value).lower() if isinstance(value, bool) else str(value)
            printable = "".join(each if each.isprintable() else " " for each in text)
            etree.SubElement(parent, f"{{{NAMESPACE}}}{field}").text = printable
    parent.extend(children)
    return parent


def wrap(version: Version, content: etree._Element) -> bytes:
    root = etree.Element(f"{{{version.namespace}}}Envelope", nsmap={"soap": version.namespace})
    etree.SubElement(root, f"{{{version.namespace}}}Body").append(content)
    return bytes(etree.tostring(root, encoding="UTF-8", xml_declaration=True))


def fault(version: Version, refusal: Refusal) -> tuple[int, bytes]:
    """The HTTP status that this version of SOAP gives a refusal, and the envelope."""
    side = version.receiver if isinstance(refusal, Busy | Throttled) else version.sender
    code, soap = _OWN_FAULTS.get(refusal.code, side), f"{{{version.namespace}}}"
    problem = element("Problem", Code=refusal.code, Message=refusal.message)
    root, text = etree.Element(f"{soap}Fault"), problem[1].text
    if version == SOAP_11:
        etree.SubElement(root, "faultcode").text = f"soap:{code}"
        etree.SubElement(root, "faultstring").text = text
        etree.SubElement(root, "detail").append(problem)
    else:
        etree.SubElement(
            etree.SubElement(root, f"{soap}Code"), f"{soap}Value"
        ).text = f"soap:{code}"
        english = {"{http://www.w3.org/XML/1998/namespace}lang": "en"}
        etree.SubElement(
            etree.SubElement(root, f"{soap}Reason"), f"{soap}Text", english
        ).text = text
        etree.SubElement(root, f"{soap}Detail").append(problem)
    return 400 if code == SOAP_12.sender else 500, wrap(version, root)
