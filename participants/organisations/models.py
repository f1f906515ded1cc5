from typing import ClassVar, Self

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django_countries import countries

from participants.organisations.roles import PERMISSIONS, Kind, Role
from portal.access import Permission
from portal.db import OrganisationManager, TenantModel
from portal.errors import Forbidden
from portal.notices.topics import Topic


def country_choices() -> list[tuple[str, str]]:
    return [(code, name) for code, name in countries]


class User(AbstractBaseUser):  # type: ignore[django-manager-missing]
    """A person. What they may do comes from their memberships."""

    email = models.EmailField(_("Email"), unique=True)
    is_active = models.BooleanField(default=True)

    objects: ClassVar[BaseUserManager[Self]] = BaseUserManager()

    USERNAME_FIELD = EMAIL_FIELD = "email"


class Organisation(models.Model):
    """A tenant."""

    class Status(models.TextChoices):
        APPLIED = "applied", _("Applicant")
        APPROVED = "approved", _("Approved")
        REFUSED = "refused", _("Refused")
        SUSPENDED = "suspended", _("Suspended")
        TERMINATED = "terminated", _("Terminated")

    class TaxTreatment(models.TextChoices):
        DOMESTIC = "domestic", _("Domestic VAT")
        REVERSE_CHARGE = "reverse_charge", _("Reverse charge (another EU state)")
        OUTSIDE_EU = "outside_eu", _("Outside the EU")

    kind = models.CharField(_("Kind"), max_length=20, choices=Kind)
    status = models.CharField(_("Status"), max_length=20, choices=Status)
    name = models.CharField(_("Registered name"), max_length=200)
    street = models.CharField(_("Street and number"), max_length=200)
    postcode = models.CharField(_("Postcode"), max_length=20)
    city = models.CharField(_("City"), max_length=100)
    country = models.CharField(_("Country"), max_length=2, choices=country_choices)
    email = models.EmailField(_("Email for notices"))
    phone = models.CharField(_("Telephone"), max_length=40, blank=True)
    # Empty until the company sends its application, so that a draft keeps nobody from an EIC.
    eic = models.CharField(_("EIC"), max_length=16)
    acer_code = models.CharField(_("ACER code"), max_length=12, blank=True)
    vat_number = models.CharField(_("VAT number"), max_length=30)
    iban = models.CharField(_("IBAN"), max_length=34)
    bank_name = models.CharField(_("Bank"), max_length=200, blank=True)
    tax_treatment = models.CharField(
        _("Tax treatment"), max_length=20, choices=TaxTreatment, default=TaxTreatment.DOMESTIC
    )
    taxes = models.CharField(_("Other taxes and levies"), max_length=300, blank=True)
    wanted_borders = ArrayField(
        models.CharField(max_length=40), verbose_name=_("Borders"), default=list, blank=True
    )
    # Rows with the keys of `people.COLUMNS`.
    owners = models.JSONField(_("Beneficial owners"), default=list, blank=True)
    representatives = models.JSONField(_("Representatives"), default=list, blank=True)
    financial_name = models.CharField(_("Financial contact"), max_length=200, blank=True)
    financial_email = models.EmailField(_("Financial email"), blank=True)
    financial_phone = models.CharField(_("Financial telephone"), max_length=40, blank=True)
    commercial_name = models.CharField(_("Commercial contact"), max_length=200, blank=True)
    commercial_email = models.EmailField(_("Commercial email"), blank=True)
    commercial_phone = models.CharField(_("Commercial telephone"), max_length=40, blank=True)
    operational_name = models.CharField(_("Operational contact"), max_length=200, blank=True)
    operational_email = models.EmailField(_("Operational email"), blank=True)
    operational_phone = models.CharField(_("Operational telephone"), max_length=40, blank=True)
    mails_operational = models.BooleanField(default=True)

    objects: ClassVar[OrganisationManager[Self]] = OrganisationManager()

    class Meta:
        swappable = "TIELINE_ORGANISATION_MODEL"
        constraints = [
            models.UniqueConstraint(
                fields=["eic"],
                condition=~Q(status="refused") & ~Q(eic=""),
                name="one_organisation_per_eic",
            ),
            models.UniqueConstraint(
                fields=["kind"], condition=Q(kind="platform"), name="one_platform"
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def is_approved(self) -> bool:
        return self.status == self.Status.APPROVED

    @property
    def is_admitted(self) -> bool:
        """It is a member, or was one."""
        return self.status not in (self.Status.APPLIED, self.Status.REFUSED)

    @property
    def country_name(self) -> str:
        return str(countries.name(self.country))

    def require_approved(self) -> None:
        if not self.is_approved:
            message = _("%(name)s may not take part. Its status on the platform: %(status)s.")
            barred = self.status in (self.Status.SUSPENDED, self.Status.TERMINATED)
            raise Forbidden(
                message % {"name": self.name, "status": self.get_status_display()},
                code=self.status if barred else "not_approved",
            )

    def mail_addresses(self, topic: str) -> list[str]:
        """The contact for a notice's topic (CH-IT Art. 8.1(i)–(k)), or the general address."""
        return [getattr(self, f"{topic}_email", "") or self.email]

    def mail_recipients(self, topic: str) -> list[str]:
        is_muted = topic == Topic.OPERATIONAL and not self.mails_operational
        return [] if is_muted else self.mail_addresses(topic)

    def mail_copies(self, topic: str) -> list[str]:
        """The people who asked for their own copy, and can still sign in."""
        asking = Membership.objects.filter(
            organisation=self, mail_topics__contains=[topic], user__is_active=True
        )
        return list(asking.values_list("user__email", flat=True))


class Membership(TenantModel):
    """A person's roles in one organisation. Operations take one as their `actor`."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    roles = ArrayField(models.CharField(max_length=30, choices=Role))
    mail_topics = ArrayField(
        models.CharField(max_length=20, choices=Topic), default=list, blank=True
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["user", "organisation"], name="one_membership")
        ]

    def __str__(self) -> str:
        return f"{self.user} for {self.organisation}"

    @property
    def is_platform(self) -> bool:
        return bool(self.organisation.kind == Kind.PLATFORM)

    @property
    def permissions(self) -> set[Permission]:
        return {permission for role in self.roles for permission in PERMISSIONS[role]}

    @property
    def role_names(self) -> str:
        return ", ".join(str(Role(role).label) for role in self.roles)

    def can(self, permission: Permission) -> bool:
        return any(permission in PERMISSIONS[role] for role in self.roles)

    def require(self, permission: Permission) -> None:
        if not self.can(permission):
            raise Forbidden(_("Your role does not allow this."))
