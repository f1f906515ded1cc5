from typing import Any

from participants.organisations.models import Membership


def preferences(actor: Membership) -> dict[str, Any]:
    return {
        "copies": actor.mail_topics,
        "contact_gets_operational": actor.organisation.mails_operational,
    }
