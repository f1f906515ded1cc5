from typing import Any

from django.db.models import QuerySet

from participants.access.models import ApiToken
from participants.organisations.models import Membership


def tokens(user: Any, actor: Membership | None) -> QuerySet[ApiToken]:
    found: QuerySet[ApiToken] = ApiToken.objects.filter(user=user.pk, membership=actor)
    return found.order_by("-created")
