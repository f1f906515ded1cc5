"""The schema that the portal publishes, and holds documents to."""

from pathlib import Path

from django.utils.translation import gettext as _
from lxml import etree

from interchange.exchange.operations import MAX_FAULTS
from interchange.exchange.xml import Node
from portal.errors import Fault, refuse_faults

FAMILY = "urn:tieline:linepack:"
NAMESPACE = f"{FAMILY}1"
SOURCE = Path(__file__).with_name("linepack.xsd").read_bytes()


def require_valid(document: Node) -> None:
    """For what a reader passes over: attributes, such as a unit, and the order of elements."""
    schema = etree.XMLSchema(etree.fromstring(SOURCE))  # its error log cannot be shared
    schema.validate(document.element)
    faults = []
    for error in list(schema.error_log)[:MAX_FAULTS]:
        cause = error.message.replace(f"{{{NAMESPACE}}}", "")[:300]
        message = _("Line %(line)d breaks the schema: %(cause)s")
        message %= {"line": error.line, "cause": cause}
        faults.append(Fault("", message, "schema", {"line": error.line}))
    refuse_faults(faults)
