from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from auctions.network.models import Border
from participants.organisations.models import Membership
from portal import formats, periods
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Invalid
from portal.notices import operations as notices
from portal.notices.models import Topic
from settlement.income.models import Agreement, Share
from settlement.income.queries import operators_of


@transaction.atomic
def agree_shares(
    *, actor: Membership, border: Border, month: date, shares: Mapping[str, Decimal]
) -> Agreement:
    """`shares` gives each of the border's operators, by EIC, its fraction from that month on."""
    actor.require(Permission.SETTLE)
    operators = {operator.eic: operator for operator in operators_of(border)}
    if set(shares) != set(operators):
        message = _("Give a share for each of the border's operators, and no other: %s.")
        raise Invalid.at("shares", message % ", ".join(operators))
    if any(not 0 <= rate <= 1 or rate != round(rate, 4) for rate in shares.values()):
        raise Invalid.at("shares", _("A share lies from 0 to 100 %, in steps of 0.01 %."))
    if (whole := sum(shares.values(), Decimal(0))) != 1:
        message = _("The shares add up to %s. They must make the whole.")
        raise Invalid.at("shares", message % formats.percent(whole))
    agreement = Agreement.objects.create(border=border, month=periods.month_of(month))
    audit.record(actor, "income_shares.agreed", str(agreement), details=shares)
    for eic, operator in operators.items():
        Share.objects.create(agreement=agreement, operator=operator, rate=shares[eic])
        notices.send(
            operator,
            key=f"income-shares:{agreement.pk}",
            topic=Topic.FINANCIAL,
            subject=_("Your share of the congestion income on %s") % border,
            body=_("From %(month)s, your share is %(share)s.")
            % {"month": formats.month(month), "share": formats.percent(shares[eic])},
            link=reverse("income"),
        )
    return agreement
