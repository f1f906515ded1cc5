"""Every ground for suspension and termination in the CH-IT rules, Art. 50 to 52."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class Ground(models.TextChoices):
    UNPAID = "unpaid", _("An amount due is unpaid")
    COLLATERAL = "collateral", _("Collateral is not provided or maintained")
    FINANCIAL = "financial", _("A breach with a financial impact")
    CONDITIONS = "conditions", _("A condition for taking part is no longer met")
    SANCTIONS = "sanctions", _("Economic or trade sanctions")
    MINOR = "minor", _("A minor breach, with time to remedy it")

    LONG_SUSPENSION = "long_suspension", _("Suspended for more than 30 working days")
    UNQUALIFIED = "unqualified", _("No longer qualifies for auctions")
    PAYMENT_INCIDENTS = "payment_incidents", _("Three payment incidents in a calendar year")
    REPEATED = "repeated", _("Repeated breaches")
    FRAUD = "fraud", _("Misuse or fraud, as found by an authority")
    ATTACK = "attack", _("An act that may damage the auction tool")
    IDLE = "idle", _("Inactive for more than 15 months")

    REQUEST = "request", _("The member’s own request")
    PLATFORM_UNPAID = "platform_unpaid", _("The platform repeatedly fails to pay")
    CONFIDENTIALITY = "confidentiality", _("The platform breached confidentiality")
    FORCE_MAJEURE = "force_majeure", _("Force majeure for more than six months")


# Each with its article.
SUSPENSION = {
    Ground.UNPAID: "50.1(a)",
    Ground.COLLATERAL: "50.1(b)",
    Ground.FINANCIAL: "50.1(c)",
    Ground.CONDITIONS: "50.1(d)",
    Ground.SANCTIONS: "50.1(e)",
    Ground.MINOR: "50.2",
}
BY_PLATFORM = {
    Ground.LONG_SUSPENSION: "51.5(a)",
    Ground.UNQUALIFIED: "51.5(b)",
    Ground.PAYMENT_INCIDENTS: "51.5(c)",
    Ground.REPEATED: "51.5(d)",
    Ground.FRAUD: "51.5(e)",
    Ground.ATTACK: "51.5(f)",
    Ground.IDLE: "51.5(g)",
    Ground.FORCE_MAJEURE: "52.5",
}
BY_MEMBER = {
    Ground.REQUEST: "51.1",
    Ground.PLATFORM_UNPAID: "51.2(a)",
    Ground.CONFIDENTIALITY: "51.2(b)",
    Ground.FORCE_MAJEURE: "52.5",
}
ARTICLES = SUSPENSION | BY_PLATFORM | BY_MEMBER


def choices(grounds: dict[Ground, str]) -> list[tuple[str, str]]:
    return [(ground.value, f"{ground.label} (Art. {at})") for ground, at in grounds.items()]
