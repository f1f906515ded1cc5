from django.contrib.postgres.fields import ArrayField
from django.contrib.sessions.base_session import AbstractBaseSession
from django.db import models
from django.utils.translation import gettext_lazy as _
from knox.models import AbstractAuthToken

from participants.organisations.models import Membership, User
from participants.organisations.roles import PERMISSIONS, Role
from portal import time
from portal.db import TenantModel


def role_names(roles: list[str]) -> str:
    return ", ".join(str(Role(role).label) for role in roles)


def covered(wanted: list[str], by: list[str]) -> list[str]:
    """Those of the wanted roles that allow nothing which the others do not."""
    allowed = {permission for role in by for permission in PERMISSIONS[role]}
    return [role for role in wanted if PERMISSIONS[role] <= allowed]


class ApiToken(AbstractAuthToken):
    """Stored as a hash. It may do what both its own roles and its user's current ones allow."""

    name = models.CharField(_("Name"), max_length=100)
    # Both empty for somebody who has not yet applied. Applying gives the token its membership.
    membership = models.ForeignKey(Membership, models.CASCADE, null=True, related_name="+")
    roles = ArrayField(models.CharField(max_length=30, choices=Role), default=list)
    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="+")  # that made it

    @property
    def actor(self) -> Membership | None:
        return self.membership

    @property
    def current_roles(self) -> list[str]:
        held = self.membership.roles if self.membership else []
        if not self.roles:
            return held
        kept = covered(self.roles, held)
        return kept + [role for role in covered(held, self.roles) if not covered([role], kept)]

    @property
    def role_names(self) -> str:
        return role_names(self.current_roles)


class Login(AbstractBaseSession):
    """A browser's session. It names its user and organisation, so that it can be ended at once."""

    user_id = models.BigIntegerField(null=True, db_index=True)
    organisation_id = models.BigIntegerField(null=True)


class Invitation(TenantModel):
    """An offer of roles to an address. Accepting, declining or cancelling deletes it."""

    email = models.EmailField(_("Email"))
    roles = ArrayField(models.CharField(max_length=30, choices=Role))
    digest = models.CharField(max_length=64, unique=True)  # of the link's secret
    invited_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    expires_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["organisation", "email"], name="one_invitation")
        ]

    def __str__(self) -> str:
        return self.email

    @property
    def role_names(self) -> str:
        return role_names(self.roles)

    @property
    def has_expired(self) -> bool:
        return self.expires_at <= time.now()


class Certificate(models.Model):
    """A person's X.509 certificate. A blocked one is kept, so that it is never registered again."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    fingerprint = models.CharField(max_length=64, unique=True)  # SHA-256
    subject = models.CharField(max_length=255)
    issuer = models.CharField(max_length=255)
    expires_at = models.DateTimeField()
    registered_at = models.DateTimeField()
    blocked_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.subject

    @property
    def status(self) -> str:
        if self.blocked_at:
            return "blocked"
        return "expired" if self.expires_at <= time.now() else "active"

    @property
    def tone(self) -> str:
        return {"blocked": "error", "expired": "warning", "active": "success"}[self.status]

    def get_status_display(self) -> str:
        names = {"blocked": _("Blocked"), "expired": _("Expired"), "active": _("Active")}
        return str(names[self.status])
