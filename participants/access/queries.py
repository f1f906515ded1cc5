from typing import Any

import django_filters
from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.access.models import ApiToken, Certificate, Invitation, Login
from participants.organisations.models import Membership, Organisation, User
from participants.organisations.roles import ROLES, Role
from portal.web.lists import SearchFilter


def tokens(user: Any, actor: Membership | None) -> QuerySet[ApiToken]:
    found: QuerySet[ApiToken] = ApiToken.objects.filter(user=user.pk, membership=actor)
    return found.select_related("membership").order_by("-created")


def users(organisation: Organisation) -> QuerySet[Membership]:
    found = Membership.objects.filter(organisation=organisation)
    found = found.annotate(has_second_factor=_second_factor(OuterRef("user")))
    return found.select_related("user", "organisation").order_by("pk")


def administrator_role(organisation: Organisation) -> str:
    return ROLES[organisation.kind][0].value


def administrators(organisation: Organisation) -> QuerySet[Membership]:
    """Those who can sign in."""
    role = administrator_role(organisation)
    return users(organisation).filter(roles__contains=[role], user__is_active=True)


def invitations(organisation: Organisation) -> QuerySet[Invitation]:
    found = Invitation.objects.filter(organisation=organisation)
    return found.select_related("invited_by", "organisation").order_by("-pk")


def people() -> QuerySet[User]:
    """Everybody with an account. For the platform."""
    names = Membership.objects.filter(user=OuterRef("pk")).order_by("pk")
    found: QuerySet[User] = User.objects.annotate(
        organisations=ArraySubquery(names.values("organisation__name")),
        has_second_factor=_second_factor(OuterRef("pk")),
    )
    return found.order_by("email")


def devices(user: Any) -> QuerySet[Any]:
    """Authenticator apps and passkeys."""
    found: QuerySet[Any] = Authenticator.objects.filter(user=user)
    return found.exclude(type=Authenticator.Type.RECOVERY_CODES).order_by("pk")


def certificates(user: Any) -> QuerySet[Certificate]:
    return Certificate.objects.filter(user=user).order_by("-pk")


def logins(user: User) -> QuerySet[Login]:
    return Login.objects.filter(user_id=user.pk, expire_date__gt=timezone.now())


def has_second_factor(user: Any) -> bool:
    return User.objects.filter(_second_factor(OuterRef("pk")), pk=user.pk).exists()


def _second_factor(user: OuterRef) -> Q:
    # An expired certificate counts: its expiry must not open the account to a password alone.
    found = Q(Exists(devices(user)))
    if settings.TIELINE_CERTIFICATE_SECRET:
        found |= Q(Exists(certificates(user).filter(blocked_at=None)))
    return found


class UserFilters(django_filters.FilterSet):
    search = SearchFilter("user__email")
    role = django_filters.ChoiceFilter(label=_("Role"), choices=Role.choices, method="by_role")

    def by_role(self, found: QuerySet[Membership], name: str, role: str) -> QuerySet[Membership]:
        return found.filter(roles__contains=[role])


class PeopleFilters(django_filters.FilterSet):
    search = SearchFilter("email", "organisations")
    active = django_filters.ChoiceFilter(
        "is_active", label=_("Access"), choices=[("1", _("Active")), ("0", _("Suspended"))]
    )
