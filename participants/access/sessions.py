"""The session engine: Django's own, in a table that says whose each session is."""

from typing import Any

from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.backends import db
from django.utils import timezone

from participants.access.models import Login

ORGANISATION = "organisation"  # the id of the one acted for
PROVEN = "second_factor_of"  # the id of the user who gave a second factor in this session
SIGNED_IN_AT = "signed_in_at"


class SessionStore(db.SessionStore):
    @classmethod
    def get_model_class(cls) -> Any:
        return Login

    def create_model_instance(self, data: dict[str, Any]) -> Any:
        login: Any = super().create_model_instance(data)
        login.user_id = data.get(SESSION_KEY)
        login.organisation_id = data.get(ORGANISATION)
        return login


def forget_expired_logins() -> None:
    Login.objects.filter(expire_date__lt=timezone.now()).delete()
