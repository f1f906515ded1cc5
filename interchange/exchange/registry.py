"""The families of formats. Each registers itself from its app's `hooks.py`:

    registry.register(
        Family(
            code="entsoe",
            label="ENTSO-E",
            namespaces=("urn:iec62325.351:",),
            read_header=read_header,
            acknowledge=acknowledge,
            incoming=(Incoming("entsoe.bid", _("Bids"), ..., handle=take_bids),),
            outgoing=(Outgoing("entsoe.rights", _("Rights"), (Permission.VIEW_RIGHTS,)),),
        )
    )

A handler runs in a transaction and in the actor's scope, after the sender, the permission and the
revision have been checked. It checks the receiver, calls the operation that the page calls, and
returns `Done`. Any `Refusal` undoes its work and reaches `acknowledge` with its faults.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING

from interchange.exchange.xml import Node
from participants.organisations.models import Membership
from portal.access import Permission
from portal.errors import Fault, Refusal

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Header:
    """What a document says of itself, as written. A kind without revisions gives "1"."""

    id: str = ""
    revision: str = ""
    sender: str = ""  # an EIC


@dataclass(frozen=True)
class Done:
    """What a handler did. `link` is the page that shows it."""

    summary: str
    link: str = ""
    warnings: Sequence[Fault] = ()


@dataclass(frozen=True)
class Verdict:
    """All that an acknowledgement says. Exactly one of `done` and `refusal` is set.

    The refusals that `receive` raises itself have the codes `malformed`, `dtd`, `too_deep`,
    `too_large`, `unknown_kind`, `forbidden`, `bad_header`, `wrong_sender` and `old_revision`.
    """

    id: str  # for the acknowledgement: 32 characters
    at: datetime
    platform: str  # the EIC that answers
    actor: Membership
    document: Node | None  # None if it could not be parsed
    header: Header
    done: Done | None
    refusal: Refusal | None


@dataclass(frozen=True)
class Incoming:
    code: str  # unique among all families: start it with the family's
    label: "StrOrPromise"
    root: str  # the root's local name
    namespaces: tuple[str, ...]
    senders: tuple[Permission, ...]  # any one of them may send it, and read it in the log
    readers: tuple[Permission, ...]  # who else may read it
    handle: Callable[[Membership, Node], Done]
    when: Callable[[Node], bool] = lambda document: True  # tells apart kinds that share a root


@dataclass(frozen=True)
class Outgoing:
    code: str
    label: "StrOrPromise"
    readers: tuple[Permission, ...]
    optional: bool = True  # members choose whether they get it: see `queries.subscribers`


@dataclass(frozen=True)
class Family:
    code: str
    label: str
    namespaces: tuple[str, ...]  # how its namespaces begin
    read_header: Callable[[Node], Header]  # never raises: use `Node.peek`
    acknowledge: Callable[[Verdict], bytes]  # never raises, and is valid whatever was sent
    incoming: tuple[Incoming, ...] = ()
    outgoing: tuple[Outgoing, ...] = ()
    default: bool = False  # it answers what belongs to no family


families: dict[str, Family] = {}


def register(family: Family) -> None:
    families[family.code] = family


def family_of(text: str, root: str = "") -> Family:
    """The family that a namespace, or the start of a broken document, mentions first.

    Failing that, the first that takes a document with this `root`.
    """
    mentions = [
        (text.find(namespace), family.code)
        for family in families.values()
        for namespace in family.namespaces
        if namespace in text
    ]
    if mentions:
        return families[min(mentions)[1]]
    for family in families.values():
        if any(kind.root == root for kind in family.incoming):
            return family
    return next(family for family in families.values() if family.default)


def kinds() -> dict[str, tuple[Family, Incoming | Outgoing]]:
    every: dict[str, tuple[Family, Incoming | Outgoing]] = {}
    for family in families.values():
        every |= {kind.code: (family, kind) for kind in family.incoming}
        every |= {kind.code: (family, kind) for kind in family.outgoing}
    return every


def label_of(code: str) -> str:
    family, kind = kinds()[code]
    return f"{kind.label} ({family.label})"
