"""What the platform publishes for banks: its account, the rating floor and the template."""

import hashlib
from datetime import date, timedelta
from typing import Any

from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from participants.guarantees import banks, ratings
from participants.guarantees.models import LoweredFloor, PlatformBank
from participants.organisations.models import Membership
from participants.organisations.queries import members, platform
from participants.organisations.roles import Kind
from portal import formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.documents.models import Document
from portal.documents.operations import issue_pdf
from portal.documents.queries import by_key
from portal.errors import Conflict, Invalid, refuse_faults
from portal.jobs.queue import enqueue
from portal.notices import operations as notices
from portal.validation import one_line, required_text, save_valid

LONGEST_LOWERING = timedelta(days=366)


def platform_bank() -> PlatformBank | None:
    return PlatformBank.objects.order_by("pk").last()


def published() -> dict[str, Any]:
    today = timezone.localdate(time.now())
    floor = banks.rating_floor(today)
    return {
        "beneficiary": platform(),
        "bank": platform_bank(),
        "floor": ratings.LETTERS[floor],
        "moodys_floor": ratings.MOODYS[floor],
        "lowered": banks.lowered_floor(today),
        "countries": sorted(banks.eligible_countries()),
    }


@transaction.atomic
def set_platform_bank(*, actor: Membership, name: str, address: str, bic: str) -> PlatformBank:
    actor.require(Permission.MANAGE_COLLATERAL)
    bank = PlatformBank(name=one_line(name), address=one_line(address), bic=banks.plain_bic(bic))
    refuse_faults(banks.bic_faults(bank.bic, field="bic"))
    save_valid(bank)
    audit.record(actor, "platform_bank.set", bank.name, details={"bic": bank.bic})
    enqueue(issue_template)
    return bank


@transaction.atomic
def lower_floor(*, actor: Membership, rating: str, until_date: date, reason: str) -> LoweredFloor:
    """After industry-wide downgrades (Art. 19.1(h)). The system operators are told."""
    actor.require(Permission.MANAGE_COLLATERAL)
    today = timezone.localdate(time.now())
    if not today <= until_date <= today + LONGEST_LOWERING:
        raise Invalid.at("until_date", _("Enter a day within the next year."))
    lowered = LoweredFloor(
        rating=ratings.spelled(rating, "sp_rating"),
        until_date=until_date,
        reason=required_text(reason, field="reason"),
    )
    save_valid(lowered)
    audit.record(actor, "rating_floor.lowered", lowered.rating, details={"until": until_date})
    body = _(
        "Until %(until)s, a guarantor needs a rating of %(floor)s. Please inform your regulatory "
        "authority (Art. 19.1(h)). Reason: %(reason)s"
    ) % {
        "until": formats.day(until_date),
        "floor": ratings.floor_label(banks.rating_floor(today)),
        "reason": lowered.reason,
    }
    for operator in members().filter(kind=Kind.SYSTEM_OPERATOR):
        notices.send(
            operator,
            key=f"rating-floor:{lowered.pk}",
            subject=_("The rating required of guarantors is lowered"),
            body=body,
            link=reverse("guarantee-terms"),
        )
    return lowered


def _template_key(bank: PlatformBank) -> str:
    """It changes with the beneficiary's details, so that no outdated template is served."""
    own = platform()
    named = (own.name, own.street, own.postcode, own.city, own.country, own.iban, bank.pk)
    return f"guarantee-template:{hashlib.sha256(repr(named).encode()).hexdigest()}"


@scopes_disabled()  # the platform's document, and public (Art. 19.1(a))
def template() -> Document | None:
    """None while the queue is making it."""
    if (bank := platform_bank()) is None:
        message = _("The template appears once the platform has published its bank’s address.")
        raise Conflict(message, code="no_platform_bank")
    return by_key(_template_key(bank))


def issue_template() -> None:
    if bank := platform_bank():
        issue_pdf(
            organisation=platform(),
            key=_template_key(bank),
            title=_("Bank guarantee template"),
            filename="bank-guarantee-template.pdf",
            template="participants/guarantees/template.html",
            context=published,
        )


def keep_template_current() -> None:
    """A duty of the clock."""
    if platform_bank() and template() is None:
        enqueue(issue_template)
