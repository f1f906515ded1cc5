"""The session engine: Django's own, in a table that says whose each session is."""

from datetime import UTC, datetime
from typing import Any

from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.backends import db
from django.utils import timezone

from participants.access.models import Login

ORGANISATION = "organisation"  # the id of the one acted for
PROVEN = "second_factor_of"  # the id of the user who gave a second factor in this session
SIGNED_IN_AT = "signed_in_at"
ENDS_AT = "ends_at"  # Django would move the end on each change to the session


class SessionStore(db.SessionStore):
    @classmethod
    def get_model_class(cls) -> Any:
        return Login

    def create_model_instance(self, data: dict[str, Any]) -> Any:
        login: Any = super().create_model_instance(data)
        login.user_id = data.get(SESSION_KEY)
        login.organisation_id = data.get(ORGANISATION)
        if ENDS_AT in data:
            login.expire_date = min(login.expire_date, datetime.fromtimestamp(data[ENDS_AT], UTC))
        return login


def forget_expired_logins() -> None:
    Login.objects.filter(expire_date__lt=timezone.now()).delete()
