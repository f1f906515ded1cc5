"""Linepack documents as an operator's system writes them, from text."""

from typing import NamedTuple

from lxml import etree

FLOWS = ((1000, 900), (1000, 600), (500, 800))


def tags(**values):
    return "".join(f"<{name}>{value}</{name}>\n" for name, value in values.items())


def day(linepack, gas_day="2027-01-11", flows=FLOWS, offered=200):
    """The figures of `Linepack.allocate`."""
    terms = tags(
        gasDay=gas_day, offered=offered, currency="EUR", positiveFee="0.015", negativeFee="0.2"
    )
    users = [
        tags(User=tags(eic=eic, entry=entry, exit=exit_, limit=140))
        for eic, (entry, exit_) in zip(linepack.eics, flows, strict=False)
    ]
    return tags(Day=terms + "".join(users))


def document(world, linepack, *days, name="LP-1", version=1):
    parties = {"sender": linepack.operator, "receiver": world.admin}
    eics = {role: actor.organisation.eic for role, actor in parties.items()}
    inside = tags(identification=name, version=version, **eics) + "".join(days or [day(linepack)])
    return f'<Linepack_Document xmlns="urn:tieline:linepack:1">\n{inside}</Linepack_Document>'


class Answer(NamedTuple):
    outcome: str
    summary: str
    reasons: list[dict[str, str]]


def published_schema(world):
    return etree.XMLSchema(
        etree.fromstring(world.api().get("/api/v1/gas/linepack/schema/").content)
    )


def read_answer(schema, body):
    schema.assertValid(root := etree.fromstring(body))
    reasons = [
        {etree.QName(each).localname: each.text for each in reason}
        for reason in root.iterfind("{*}Reason")
    ]
    return Answer(root.findtext("{*}outcome"), root.findtext("{*}summary"), reasons)
