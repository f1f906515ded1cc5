"""The official samples with their placeholders filled in, and the official schemas."""

from copy import deepcopy
from functools import cache
from typing import NamedTuple

from lxml import etree

from interchange.edigas.outgoing.writing import interval
from interchange.exchange.xml import seconds
from portal import time

SAMPLE_DAYS = ("2021-03-11T05:00Z/2021-03-12T05:00Z", "2021-03-18T05:00Z/2021-03-19T05:00Z")


@cache
def _schema_files(folder):
    files = (p for p in folder.glob("*/Schemas/[0-9]*/*.xsd") if "restric" not in p.name)
    return {etree.parse(path).getroot().get("targetNamespace"): path for path in files}


@cache
def _schema(folder, namespace):
    return etree.XMLSchema(etree.parse(_schema_files(folder)[namespace]))


def valid(folder, body):
    root = etree.fromstring(body)
    _schema(folder, etree.QName(root).namespace).assertValid(root)
    return root


def elements(root, path):
    return root.findall(".//" + "/".join(f"{{*}}{step}" for step in path.split("/")))


def texts(root, path):
    return [element.text for element in elements(root, path)]


def edited(root, changes):
    """By path: a text, or None to remove the element. A new element comes last."""
    root = deepcopy(root)
    for path, value in changes.items():
        found = elements(root, path)[:1]
        if not found and value is not None:
            *above, name = path.split("/")
            parent = elements(root, "/".join(above))[0] if above else root
            found = [etree.SubElement(parent, etree.QName(etree.QName(root).namespace, name))]
        for element in found:
            if value is None:
                element.getparent().remove(element)
            else:
                element.text = str(value)
    return root


class Answer(NamedTuple):
    codes: list[str]
    text: str
    root: etree._Element


class Edigas:
    def __init__(self, market, folder):
        self.market, self.world, self.folder = market, market.world, folder
        self.clients = {}

    def raw(self, name):
        return next(self.folder.glob(f"6.1/Message-Examples/*/Example {name}.xml")).read_bytes()

    def sample(self, name, issuer, period, **placeholders):
        market, text = self.market, self.raw(name).decode()
        own = issuer.organisation.eic
        filling = {
            **dict.fromkeys(SAMPLE_DAYS, interval(*period)),
            **dict.fromkeys(("IssuerEIC", "toSoCRPCodeEIC", "fromSoCRPCodeEIC"), own),
            "RecipientEIC": self.world.admin.organisation.eic,
            "ConnectionPntEIC": market.point.eic,
            "toSoCodeEIC": market.entry.organisation.eic,
            "fromSoCodeEIC": market.exit.organisation.eic,
        }
        for placeholder, value in (filling | placeholders).items():
            text = text.replace(placeholder, value)
        root = valid(self.folder, text.encode())
        return edited(root, {"creationDateTime": seconds(time.now())})

    def bid(self, issuer, auction, changes=()):
        period = (auction.period_start, auction.period_end)
        root = self.sample("AUCBID ALN", issuer, period, **{"AUC-700442": auction.code})
        return edited(root, dict(changes))

    def api(self, actor):
        return self.clients.setdefault(
            actor.pk, self.clients.get(actor.pk) or self.world.api(actor)
        )

    def send(self, actor, document, changes=()):
        """The acknowledgement, which must be valid."""
        if not isinstance(document, bytes):
            document = etree.tostring(edited(document, dict(changes)))
        response = self.api(actor).generic("POST", "/api/v1/messages/", document, "application/xml")
        assert response.status_code == 200, response.content
        root = valid(self.folder, response.content)
        codes = texts(root, "Reason/reasonCode") + texts(root, "Reason/code")
        assert (codes[0] == "01G") == (response["Message-Outcome"] == "accepted")
        return Answer(codes, " ".join(texts(root, "Reason/text")), root)

    def accept(self, actor, document, changes=()):
        answer = self.send(actor, document, changes)
        assert answer.codes[0] == "01G", answer.text
        return answer

    def refuse(self, actor, document, cases):
        """Each case is (changes, the reason's code, words of its text)."""
        for changes, code, words in cases:
            answer = self.send(actor, document, changes)
            assert (answer.codes[0], words in answer.text) == (code, True), (changes, answer.text)

    def fetch(self, actor, path):
        response = self.api(actor).get(f"/api/v1/gas/{path}")
        assert response.status_code == 200, response.content
        return valid(self.folder, response.content)
