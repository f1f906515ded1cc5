"""What notices and force majeure both need of the two parties to an agreement."""

from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from participants.ledger.operations import lock_accounts
from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import platform
from participants.organisations.roles import Kind as OrganisationKind
from participants.standing.models import ForceMajeure, Measure
from portal.errors import Conflict
from portal.notices import operations as notices


def require_agreement(organisation: Organisation) -> None:
    """It also takes the lock of the member's account."""
    lock_accounts(organisation.pk)
    organisation.refresh_from_db(fields=["status"])
    is_party = organisation.status in (Organisation.Status.APPROVED, Organisation.Status.SUSPENDED)
    if not is_party or organisation.kind != OrganisationKind.NETWORK_USER:
        message = _("%s has no participation agreement in force.") % organisation.name
        raise Conflict(message, code="no_agreement")


@scopes_disabled()
def tell_other_party(
    actor: Membership,
    about: Measure | ForceMajeure,
    key: str,
    subject: str,
    body: str,
    *,
    with_receipt: bool = True,
) -> None:
    recipient = about.organisation
    if not actor.is_platform:
        recipient, subject = platform(), f"{about.organisation}: {subject}"
    link = about.get_absolute_url()
    notices.send(
        recipient, key=key, subject=subject, body=body, link=link, with_receipt=with_receipt
    )
