"""The conditions of CH-IT Art. 19: those that the portal checks, and those that a person must."""

from datetime import date

from django.db import models
from django.utils.translation import gettext_lazy as _

from participants.guarantees import banks, ratings
from participants.guarantees.models import CashRequirement, Guarantee
from participants.guarantees.validity import needed_until
from portal import formats
from portal.errors import Fault


class Check(models.TextChoices):
    """What only a reader of the document can confirm."""

    TEMPLATE = "template", _("It substantially follows the template, or came by SWIFT: 19.1(a)")
    ENGLISH = "english", _("It is written in English: 19.1(b)")
    ALL_AUCTIONS = "all_auctions", _("It covers all of the platform’s auctions: 19.1(c)")
    DRAWINGS = "drawings", _("It allows partial and multiple drawings: 19.1(d)")
    FIRST_DEMAND = "first_demand", _("It is payable on first written demand: 19.1(e)")
    IRREVOCABLE = "irrevocable", _("It is irrevocable, unconditional and non-transferable: 19.1(f)")
    BANK = "bank", _("The bank’s seat, its rating and any parent guarantee are true: 19.1(g)–(h)")
    NO_AFFILIATE = "no_affiliate", _("The bank is not an affiliate of the member: 19.1(i)")
    SIGNATURE = "signature", _("The signatures, or the SWIFT message, are the bank’s: 19.1(j)")
    TERMS = "terms", _("It states the amount, in euros, and the validity as entered: 19.2(a), (g)")
    BENEFICIARY = "beneficiary", _("It names the platform, its account and its bank: 19.2(b)–(d)")
    PARTIES = "parties", _("It fully identifies the member and the bank: 19.2(e)–(f)")


def cash_requirement(organisation_id: int) -> CashRequirement | None:
    return CashRequirement.objects.filter(organisation=organisation_id, lifted_at=None).first()


def faults(guarantee: Guarantee, today: date) -> list[Fault]:
    """Checked at submission, and again at acceptance."""
    found = []
    if cash_requirement(guarantee.organisation_id):
        message = _("After recurring payment incidents, only cash is accepted (Art. 46.2).")
        found.append(Fault("", str(message), "cash_required"))
    if guarantee.bank_country not in banks.eligible_countries():
        message = _(
            "The bank or its branch must be established in the EEA, Switzerland, the United "
            "Kingdom or a country that the platform serves (Art. 19.1(g))."
        )
        found.append(Fault("bank_country", str(message), "country"))
    if not guarantee.meets(floor := banks.rating_floor(today)):
        message = _("One agency must rate the bank or its group at least %s (Art. 19.1(h)).")
        field = next((name for name in ratings.SCALES if getattr(guarantee, name)), "sp_rating")
        found.append(Fault(field, message % ratings.floor_label(floor), "rating"))
    if guarantee.valid_until < (needed := needed_until(today)):
        message = _("To secure any auction, it must be valid until %s at least (Art. 20.1).")
        found.append(Fault("valid_until", message % formats.day(needed), "too_short"))
    if (earlier := guarantee.replaces) and guarantee.amends(earlier):
        if earlier.form == Guarantee.Form.QES and guarantee.form != earlier.form:
            message = _("An electronically signed guarantee is amended likewise (Art. 19.1(j)).")
            found.append(Fault("form", str(message), "signature"))
        if guarantee.amount <= earlier.drawn:
            message = _("%s is already drawn. The maximum amount must be higher.")
            found.append(Fault("amount", message % formats.money(earlier.drawn, "EUR"), "drawn"))
    return found
