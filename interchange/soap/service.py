"""The operations of the WSDL: each takes the request's element, and returns the answer's."""

import base64
from collections.abc import Callable

from django.utils.translation import gettext as _
from lxml import etree

from interchange.exchange import operations as exchange
from interchange.exchange import xml
from interchange.exchange.models import Channel, Direction
from interchange.exchange.queries import messages
from interchange.soap import operations
from interchange.soap.envelope import NAMESPACE, element, only_child
from participants.organisations.models import Membership
from portal.errors import Invalid

PAGE = 100
READS = ("ListMessages", "GetMessage")


def send_document(actor: Membership, request: xml.Node) -> etree._Element:
    content = only_child(request.child("Document"))
    if content.name == "Xml":
        body = etree.tostring(only_child(content).element, encoding="UTF-8", with_tail=False)
    elif content.name == "Base64":
        try:
            body = base64.b64decode("".join(content.optional().split()), validate=True)
        except ValueError:
            raise content.invalid(_("It is not valid base64.")) from None
    else:
        raise content.invalid(_("Give the document as Xml or as Base64."))
    message = exchange.receive(actor=actor, body=body, channel=Channel.SOAP)
    return element(
        "SendDocumentResponse",
        _document("Acknowledgement", bytes(message.answer), content.name),
        Id=message.pk,
        Accepted=message.accepted,
        Repeated=message.repeated,
        Summary=message.summary,
    )


def list_messages(actor: Membership, request: xml.Node) -> etree._Element:
    waiting = operations.waiting(actor).defer("body", "answer")
    if kind := request.optional("Kind"):
        waiting = waiting.filter(kind=kind)
    found = list(waiting[: PAGE + 1])
    entries = (
        element(
            "Message",
            Id=each.pk,
            Kind=each.kind,
            DocumentId=each.document_id,
            Revision=each.revision,
            CreatedAt=xml.seconds(each.created_at),
            Summary=each.summary,
        )
        for each in found[:PAGE]
    )
    return element("ListMessagesResponse", *entries, More=len(found) > PAGE)


def get_message(actor: Membership, request: xml.Node) -> etree._Element:
    form = request.expect("Format", "Xml", "Base64") if request.find("Format") else "Base64"
    number = request.integer("Id")
    if not (message := messages(actor).filter(pk=number, direction=Direction.OUT).first()):
        raise Invalid(_("You have no outgoing message %d.") % number, code="not_found")
    document = _document("Document", bytes(message.body), form)
    return element("GetMessageResponse", document, Kind=message.kind)


def confirm_messages(actor: Membership, request: xml.Node) -> etree._Element:
    if not 0 < len(given := request.children("Id")) <= PAGE:
        raise request.invalid(_("Give 1 to %d ids.") % PAGE)
    ids = {each.integer() for each in given}
    operations.confirm(actor=actor, ids=ids)
    return element("ConfirmMessagesResponse", Confirmed=len(ids))


def _document(name: str, body: bytes, form: str) -> etree._Element:
    if form == "Xml":
        return element(name, element("Xml", xml.parse(body).element))
    return element(name, Base64=base64.b64encode(body).decode())


OPERATIONS: dict[str, Callable[[Membership, xml.Node], etree._Element]] = {
    "SendDocument": send_document,
    "ListMessages": list_messages,
    "GetMessage": get_message,
    "ConfirmMessages": confirm_messages,
}


def call(actor: Membership, request: xml.Node) -> etree._Element:
    if request.namespace != NAMESPACE or request.name not in OPERATIONS:
        message = _("The operations are %(names)s, in the namespace %(namespace)s.")
        facts = {"names": ", ".join(OPERATIONS), "namespace": NAMESPACE}
        raise Invalid(message % facts, code="unknown_operation")
    return OPERATIONS[request.name](actor, request)
