"""`Idempotency-Key`: a repeated write gets its first answer again and changes nothing."""

import hashlib
import json
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from portal import locks, time
from portal.api.models import StoredAnswer
from portal.errors import Conflict, Invalid, Refusal

HEADER = "Idempotency-Key"
KEPT_FOR = timedelta(days=7)


def once(
    request: Request, write: Callable[[], Response], *, tenant: int | None, secret: bool
) -> Response:
    """Run `write` and store its answer in one transaction. A refusal is not stored."""
    key = request.headers[HEADER]
    if not 0 < len(key) <= 255 or not key.isprintable():
        raise Invalid.at(HEADER, _("An Idempotency-Key has 1 to 255 printable characters."))
    user: Any = request.user
    fingerprint = _fingerprint(request, tenant, key)
    with transaction.atomic():
        locks.acquire(locks.Space.REQUEST, locks.id_of(f"{user.pk}:{key}"))
        if stored := StoredAnswer.objects.filter(user=user, key=key).first():
            return _replay(stored, fingerprint)
        try:
            response = write()
        except Refusal as error:
            refusal = error  # the operation has undone its work; its audit entry must stay
        else:
            StoredAnswer.objects.create(
                user=user,
                key=key,
                fingerprint=fingerprint,
                status=response.status_code,
                body=None if secret else JSONRenderer().render(response.data),
                created_at=time.now(),
            )
            return response
    raise refusal


def _replay(stored: StoredAnswer, fingerprint: str) -> Response:
    if stored.fingerprint != fingerprint:
        message = _("This Idempotency-Key was used for a different request.")
        raise Conflict(message, code="idempotency_key_reused")
    if stored.body is None:
        message = _("This request was carried out. Its answer held a secret, which is shown once.")
        raise Conflict(message, code="already_done")
    data = json.loads(bytes(stored.body)) if stored.body else None
    return Response(data, stored.status, headers={"Idempotent-Replayed": "true"})


def _fingerprint(request: Request, tenant: int | None, key: str) -> str:
    """Keyed, because a body may hold a password or a bid, and a plain hash could be guessed."""
    # Parsed, not raw: a multipart boundary differs from one try to the next.
    parts = [key, tenant, request.method, request.get_full_path(), request.data]
    text = json.dumps(parts, sort_keys=True, default=_describe)
    return salted_hmac("idempotency", text, algorithm="sha256").hexdigest()


def _describe(value: object) -> str:
    if isinstance(value, UploadedFile):
        content = value.read()
        value.seek(0)
        return hashlib.sha256(content).hexdigest()
    return str(value)


def forget_old_answers() -> None:
    StoredAnswer.objects.filter(created_at__lt=time.now() - KEPT_FOR).delete()
