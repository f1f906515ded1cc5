from django.utils.translation import gettext as _

from participants.organisations.models import Membership, Organisation
from portal.access import Permission
from portal.errors import Forbidden

CONNECTED = (Organisation.Status.APPROVED, Organisation.Status.SUSPENDED)


def require_may_connect(actor: Membership) -> None:
    """Anybody can apply, so an applicant must not be able to make the portal call out."""
    actor.require(Permission.MANAGE_ORGANISATION)
    if actor.organisation.status not in CONNECTED:
        raise Forbidden(_("Only admitted members can connect their systems."), code="not_a_member")
