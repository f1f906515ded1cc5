from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.organisations.models import Organisation
from portal.db import PartiesModel, append_only
from portal.documents.models import Document
from portal.markets.models import Market


class Transaction(models.TextChoices):
    """What an operator may make depend on its terms (RBP Art. 8.1)."""

    PRIMARY_BID = "primary_bid", _("Bidding for primary capacity")
    INCREMENTAL_BID = "incremental_bid", _("Bidding for incremental capacity")
    CONVERSION = "conversion", _("Capacity conversion")
    UPGRADE = "upgrade", _("Capacity upgrade")
    BILATERAL_TRADE = "bilateral_trade", _("Bilateral secondary trades")
    ANONYMOUS_TRADE = "anonymous_trade", _("Anonymous secondary trades")
    SURRENDER = "surrender", _("Capacity surrender")
    LINEPACK = "linepack", _("Linepack flexibility")


class Subject(models.TextChoices):
    ALLOCATION_RULES = "allocation_rules", _("Allocation rules")
    SYSTEM_RULES = "system_rules", _("Information system rules")
    FINANCIAL_TERMS = "financial_terms", _("Additional financial terms")
    OPERATOR_TERMS = "operator_terms", _("Operator's terms")


class Stage(models.TextChoices):
    UPCOMING = "upcoming", _("Announced")
    IN_FORCE = "in_force", _("In force")
    REPLACED = "replaced", _("Replaced")


class Basis(models.TextChoices):
    """Why an organisation is bound by a version, if it is. The first two are stored."""

    EXPLICIT = "explicit", _("Accepted")
    DEEMED = "deemed", _("Accepted by taking part")
    AGREEMENT = "agreement", _("Accepted with the agreement")
    NONE = "none", _("Not accepted")


class Edition(models.Model):
    """One version of a text. It is public. The highest version whose time has come is in force."""

    series = models.CharField(max_length=60)  # the same for all versions of one text
    version = models.PositiveIntegerField()
    subject = models.CharField(max_length=20, choices=Subject)
    market = models.ForeignKey(Market, models.PROTECT, null=True, related_name="+")
    publisher = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    title = models.CharField(max_length=150)
    changes = models.TextField(blank=True)
    text = models.TextField(blank=True)
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    required_by_law = models.BooleanField(default=False)
    published_at = models.DateTimeField()
    in_force_at = models.DateTimeField()

    status: str  # a `Stage`, from `queries.editions`

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["series", "version"], name="one_edition_per_version"),
            models.CheckConstraint(
                condition=Q(in_force_at__gte=models.F("published_at")), name="never_retroactive"
            ),
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return _("%(title)s, version %(version)d") % {"title": self.title, "version": self.version}

    def get_absolute_url(self) -> str:
        return reverse("edition", args=[self.pk])

    def get_status_display(self) -> str:
        return str(Stage(self.status).label)

    @property
    def tone(self) -> str:
        return {"upcoming": "info", "in_force": "success"}.get(self.status, "")

    @property
    def applies_to(self) -> str:
        if self.subject == Subject.OPERATOR_TERMS:
            return self.publisher.name
        return self.market.name if self.market else str(_("The whole platform"))

    @property
    def default_basis(self) -> Basis:
        """CH-IT Art. 11: signing the agreement accepts the system rules, as amended."""
        return Basis.AGREEMENT if self.subject == Subject.SYSTEM_RULES else Basis.NONE


class Demand(models.Model):
    """The transactions for which an operator demands acceptance of its terms. This is public."""

    operator = models.OneToOneField(Organisation, models.PROTECT, related_name="+")
    transactions = ArrayField(models.CharField(max_length=20, choices=Transaction), default=list)


class Acceptance(PartiesModel):
    """Between the network user and the version's publisher. The first one stands."""

    edition = models.ForeignKey(Edition, models.PROTECT, related_name="+", db_index=False)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    basis = models.CharField(max_length=20, choices=Basis)
    accepted_at = models.DateTimeField()
    accepted_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    auction = models.CharField(max_length=40, blank=True)  # whose bids count as acceptance

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["edition", "organisation"], name="one_acceptance")
        ]
        indexes = [GinIndex(fields=["parties"], name="acceptance_parties")]
        triggers = [append_only()]
