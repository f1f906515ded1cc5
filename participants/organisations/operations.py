from collections.abc import Mapping, Sequence

from allauth.account.models import EmailAddress
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from participants.organisations.details import FIELDS, save_details
from participants.organisations.models import Membership, Organisation, User
from participants.organisations.queries import directory, operators_of
from participants.organisations.roles import ROLES, Kind, Role
from portal.audit import operations as audit
from portal.errors import Conflict, Invalid
from portal.notices import operations as notices
from portal.notices.models import Topic
from portal.validation import save_valid


@transaction.atomic
def create_verified_user(*, email: str, password_hash: str) -> User:
    """For accounts that the platform sets up itself. Everybody else signs up."""
    user = User(email=email.strip().lower(), password=password_hash)
    save_valid(user)
    EmailAddress.objects.create(user=user, email=user.email, primary=True, verified=True)
    return user


def add_member(*, organisation: Organisation, user: User, roles: Sequence[str]) -> Membership:
    if not roles or not set(roles) <= set(ROLES[organisation.kind]):
        raise Invalid.at("roles", _("Choose at least one role of this kind of organisation."))
    return Membership.objects.create(organisation=organisation, user=user, roles=list(roles))


@transaction.atomic
@scopes_disabled()
def found_platform(*, user: User, details: Mapping[str, str]) -> Membership:
    """Create the platform's own organisation, with `user` as its first administrator."""
    if Organisation.objects.filter(kind=Kind.PLATFORM).exists():
        raise Conflict(_("The platform is already set up."))
    platform = Organisation(kind=Kind.PLATFORM, status=Organisation.Status.APPROVED)
    save_details(platform, {name: details.get(name, "") for name in FIELDS})
    admin = add_member(organisation=platform, user=user, roles=[Role.PLATFORM_ADMIN])
    audit.record(admin, "platform.founded", platform.name)
    return admin


def lock(organisation: Organisation) -> Organisation:
    """The organisation as it is now, held until the transaction ends."""
    return Organisation.objects.select_for_update(no_key=True).get(pk=organisation.pk)


def tell_operators(member: Organisation, border_codes: Sequence[str], *, key: str) -> None:
    """RBP 5.2.viii. If the member names no border, any operator may be concerned."""
    operators = directory().filter(kind=Kind.SYSTEM_OPERATOR)
    body = _("%(name)s (EIC %(eic)s) is admitted as a network user.")
    body %= {"name": member.name, "eic": member.eic}
    if border_codes:
        body += " " + _("It wants to take part on: %s.") % ", ".join(border_codes)
    for operator in operators_of(border_codes) if border_codes else operators:
        notices.send(
            operator,
            key=key,
            subject=_("New network user: %s") % member.name,
            body=body,
            topic=Topic.COMMERCIAL,
            link=reverse("directory"),
        )
