"""What an application must hold, step by step, and what it still lacks."""

from functools import cached_property
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from participants.agreements import queries as agreements
from participants.agreements.models import Agreement
from participants.ceremp import queries as ceremp
from participants.organisations import details, wording
from participants.organisations.models import Organisation
from participants.organisations.queries import borders
from participants.organisations.roles import Kind
from participants.registration.models import WARRANTIES, Application
from portal.errors import Fault
from portal.markets.models import Market

FILES = {
    "register_extract": _("Extract from the commercial register"),
    "bank_proof": _("Proof of the bank account"),
}
LABELS = {**FILES, "markets": _("Markets"), "warranties": _("Warranties")}


class Step(NamedTuple):
    slug: str
    title: Any
    fields: tuple[str, ...]


STEPS = (
    Step("company", _("Company"), (*details.COMPANY, "register_extract")),
    Step("people", _("People"), details.PEOPLE),
    Step("contacts", _("Contacts"), details.CONTACTS),
    Step("bank", _("Bank and tax"), (*details.BANK_AND_TAX, "bank_proof")),
    Step("markets", _("Markets"), ("markets", "wanted_borders")),
    Step("warranties", _("Warranties"), ("warranties",)),
)


def label(field: str) -> str:
    return str(LABELS.get(field) or wording.label(field))


class Dossier:
    """An application as it stands. Make a new one after a change."""

    def __init__(self, application: Application) -> None:
        self.application = application
        self.organisation: Organisation = application.organisation
        self.is_network_user = self.organisation.kind == Kind.NETWORK_USER

    @cached_property
    def registered(self) -> dict[str, Any]:
        """What the platform has of a member, and does not ask for again (CH-IT Art. 6.4)."""
        if self.application.purpose != Application.Purpose.FURTHER_MARKET:
            return {}
        needed = details.required_of(self.organisation.kind)
        stated = details.stated(self.organisation)
        del stated["wanted_borders"]
        return {name: value for name, value in stated.items() if value or name not in needed}

    @cached_property
    def steps(self) -> list[Step]:
        skipped = {*self.registered, *(FILES if self.registered else ())}
        if not self.is_network_user:  # it has one agreement, and the platform assigns its borders
            skipped |= {"markets", "wanted_borders", "owners"}
        asked = (s._replace(fields=tuple(f for f in s.fields if f not in skipped)) for s in STEPS)
        return [step for step in asked if step.fields]

    @cached_property
    def fields(self) -> list[str]:
        return [name for step in self.steps for name in step.fields]

    @cached_property
    def typed(self) -> dict[str, Any]:
        lists = (*details.PEOPLE, "wanted_borders")
        return {
            name: self.application.data.get(name, [] if name in lists else "")
            for name in self.fields
            if name in details.PARTICULARS
        }

    @cached_property
    def _checked(self) -> tuple[dict[str, Any], list[Fault]]:
        required = details.required_of(self.organisation.kind)
        return details.check(self.organisation, self.typed, required=required)

    @property
    def own_particulars(self) -> dict[str, Any]:
        """What this application adds to the organisation."""
        return self._checked[0]

    @cached_property
    def particulars(self) -> dict[str, Any]:
        if self.application.is_editable:
            return {**self.registered, **self.own_particulars}
        data = self.application.data
        return {name: data[name] for name in details.PARTICULARS if name in data}

    @cached_property
    def company(self) -> Organisation:
        """The company as the application states it. Never save it."""
        return Organisation(kind=self.organisation.kind, **self.particulars)

    @cached_property
    def markets(self) -> list[Market]:
        codes = self.application.data.get("markets", [])
        return list(Market.objects.filter(code__in=codes).order_by("pk"))

    @cached_property
    def faults(self) -> list[Fault]:
        """In the order of the steps. Signatures aside."""
        faults = [*self._checked[1], *self._market_faults(), *self._account_faults()]
        for name in FILES:
            if name in self.fields and not getattr(self.application, f"{name}_id"):
                faults.append(Fault(name, str(_("Upload this document.")), "required"))
        if not set(WARRANTIES) <= set(self.application.data.get("warranties", [])):
            message = _("The company must give all four warranties.")
            faults.append(Fault("warranties", str(message), "required"))
        return sorted(faults, key=lambda fault: self.fields.index(fault.field.split(".")[0]))

    def faults_of(self, step: Step) -> list[Fault]:
        return [fault for fault in self.faults if fault.field.split(".")[0] in step.fields]

    def _account_faults(self) -> list[Fault]:
        """A former member may still have money here, so its account changes as any member's."""
        application = self.application
        if application.purpose != Application.Purpose.REJOIN or not application.is_editable:
            return []
        if self.own_particulars["iban"] in ("", self.organisation.iban):
            return []
        message = _("Give the registered account. Notify a new account under Company details.")
        return [Fault("iban", str(message), "not_registered")]

    def _market_faults(self) -> list[Fault]:
        if not self.is_network_user:
            return []
        chosen = set(self.application.data.get("markets", []))
        if not chosen:
            return [Fault("markets", str(_("Choose at least one market.")), "required")]
        joinable = {market.code for market in agreements.markets_to_join(self.organisation)}
        if closed := sorted(chosen - joinable):
            return [Fault("markets", _("%s is no market, or you have joined it.") % closed[0])]
        if any(fault.field == "wanted_borders" for fault in self._checked[1]):
            return []
        wanted = set(self.own_particulars["wanted_borders"])
        offered = {market: _border_codes(market) for market in self.markets}
        messages = [
            _("Choose at least one border of %s.") % market
            for market, codes in offered.items()
            if codes and not codes & wanted
        ] + [
            _("%s is in none of the markets that you chose.") % code
            for code in sorted(wanted.difference(*offered.values()))
        ]
        return [Fault("wanted_borders", message) for message in messages]

    def terms(self) -> dict[Market | None, dict[str, Any]]:
        """What each agreement must state about the company."""
        if not self.is_network_user:
            return {None: self.particulars}
        wanted = self.particulars.get("wanted_borders", [])
        return {
            market: {
                **self.particulars,
                "wanted_borders": sorted(_border_codes(market) & {*wanted}),
            }
            for market in self.markets
        }

    @cached_property
    def agreements(self) -> list[Agreement]:
        return list(agreements.of_application(self.application))

    @property
    def is_drawn_up(self) -> bool:
        """There is an agreement for each market, and it states what the application does."""
        drawn = {agreement.market: agreement.party for agreement in self.agreements}
        return bool(drawn) and drawn == self.terms()

    @property
    def is_signed(self) -> bool:
        return self.is_drawn_up and all(agreement.signed_copy_id for agreement in self.agreements)

    @cached_property
    def mismatches(self) -> list[ceremp.Mismatch]:
        return ceremp.mismatches([self.company])


def _border_codes(market: Market) -> set[str]:
    return set(borders().filter(market=market).values_list("code", flat=True))
