"""Linepack_Document: an operator's figures for one or more gas days (RBP 28.i)."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _

from interchange.exchange.operations import MAX_FAULTS
from interchange.exchange.registry import Done
from interchange.exchange.xml import Node
from interchange.native import schema
from participants.organisations.models import Membership
from participants.organisations.queries import platform
from portal import formats
from portal.errors import Fault, Invalid, refuse_faults
from trading.linepack import allocating, queries
from trading.linepack.allocating import MAX_USERS, Figures, Inputs
from trading.linepack.files import MAX_DAYS
from trading.linepack.models import Day
from trading.linepack.operations import take_turn

# By the operation's name for each: the element, and how it is read.
_Fields = dict[str, tuple[str, Callable[[Node, str], Any]]]
_OF_A_DAY: _Fields = {
    "gas_day": ("gasDay", Node.day),
    "offered": ("offered", Node.integer),
    "positive_fee": ("positiveFee", Node.decimal),
    "negative_fee": ("negativeFee", Node.decimal),
}
_OF_A_USER: _Fields = {
    "eic": ("eic", Node.text),
    **{name: (name, Node.integer) for name in ("entry", "exit", "limit")},
}


def take(actor: Membership, document: Node) -> Done:
    document.only("identification version sender receiver Day")
    document.expect("receiver", platform().eic, code="wrong_receiver")
    take_turn(actor.organisation_id)  # so that the currency stays as it is checked
    given = _read(document, allocating.own_service(actor).currency)
    days: list[Day] = []
    faults: list[Fault] = []
    warnings: list[Fault] = []
    for _gas_day, (inputs, node) in sorted(given.items()):
        try:
            days.append(day := allocating.allocate(actor=actor, inputs=inputs))
        except Invalid as refusal:
            faults += [_located(fault, node) for fault in refusal.faults]
        else:
            warnings += _left_out(day, node)
    refuse_faults(faults)
    schema.require_valid(document)  # last, because its messages are the least helpful
    link = days[0].get_absolute_url() if len(days) == 1 else reverse("linepack-days")
    return Done(" ".join(map(_summary, days)), link, warnings)


def _read(document: Node, currency: str) -> dict[date, tuple[Inputs, Node]]:
    nodes = document.children("Day") or [document.child("Day")]
    if len(nodes) > MAX_DAYS:
        message = _("A document holds at most %d gas days.") % MAX_DAYS
        raise nodes[MAX_DAYS].invalid(message, code="too_many")
    given: dict[date, tuple[Inputs, Node]] = {}
    faults: list[Fault] = []
    for node in nodes:
        if len(listed := node.children("User")) > MAX_USERS:
            message = _("A gas day has at most %d network users.") % MAX_USERS
            raise listed[MAX_USERS].invalid(message, code="too_many")
        terms = _values(node, _OF_A_DAY, faults, "currency", "User")
        with _noted(faults):
            node.expect("currency", currency, code="wrong_currency")
        users = [_values(user, _OF_A_USER, faults) for user in listed]
        if terms["gas_day"] in given:
            faults.append(node.fault(_("Another Day has this date."), "gasDay", code="repeated"))
        elif terms["gas_day"]:
            figures = [Figures(**user) for user in users]
            given[terms["gas_day"]] = Inputs(users=figures, **terms), node
    refuse_faults(faults)
    return given


def _values(node: Node, fields: _Fields, faults: list[Fault], *others: str) -> dict[str, Any]:
    """None for each that has a fault."""
    with _noted(faults):
        node.only(*(element for element, _reader in fields.values()), *others)
    values: dict[str, Any] = dict.fromkeys(fields)
    for name, (element, read) in fields.items():
        with _noted(faults):
            values[name] = read(node, element)
    return values


@contextmanager
def _noted(faults: list[Fault]) -> Iterator[None]:
    try:
        yield
    except Invalid as refusal:
        faults += refusal.faults
        if len(faults) >= MAX_FAULTS:
            refuse_faults(faults)


def _located(fault: Fault, day: Node) -> Fault:
    """The operation's fault, at the element that it concerns."""
    if "index" in fault.where:
        user = day.children("User")[int(fault.where["index"])]
        return user.fault(fault.message, fault.field, code=fault.code)
    element = _OF_A_DAY[fault.field][0] if fault.field in _OF_A_DAY else ""
    return day.fault(fault.message, element, code=fault.code)


def _left_out(day: Day, node: Node) -> Iterator[Fault]:
    # An unchanged day is not stored again, so `ignored` may be that of an earlier document.
    served = {row.organisation.eic for row in queries.allocations_of(day)}
    for user in node.children("User"):
        if (eic := user.text("eic")) not in served:
            message = _("%s was not approved for linepack by this day, and is left out.") % eic
            yield user.fault(message, "eic", code="ignored")


def _summary(day: Any) -> str:
    return _(
        "Gas day %(day)s stands in version %(version)d: %(long)s kWh for long users, and "
        "%(short)s kWh for short users."
    ) % {
        "day": formats.day(day.gas_day),
        "version": day.version,
        "long": formats.number(day.long),
        "short": formats.number(day.short),
    }
