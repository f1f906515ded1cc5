"""django-q2's database broker, made to survive a change of the secret key.

django-q2 signs each job with the current key alone, and deletes a job that it cannot verify.
"""

import logging

from django.conf import settings
from django.core.signing import BadSignature, TimestampSigner
from django_q.brokers.orm import ORM
from django_q.conf import Conf
from django_q.models import OrmQ

from portal.health.models import Role
from portal.health.operations import beat

logger = logging.getLogger(__name__)


class Broker(ORM):
    def dequeue(self) -> list[tuple[int, str]]:
        taken = super().dequeue() or []
        beat(Role.QUEUE)
        readable = []
        for pk, payload in taken:
            if signed := _signed_again(payload):
                readable.append((pk, signed))
            else:
                logger.error("Job %d was queued under an unknown secret key, and is kept", pk)
        return readable


def _signed_again(payload: str) -> str | None:
    signer = TimestampSigner(
        key=settings.SECRET_KEY, salt=Conf.PREFIX, fallback_keys=settings.SECRET_KEY_FALLBACKS
    )
    try:
        return signer.sign(signer.unsign(payload))
    except BadSignature:
        return None


def rekey_jobs() -> tuple[int, int]:
    done = unreadable = 0
    for pk, payload in OrmQ.objects.values_list("pk", "payload").iterator():
        if signed := _signed_again(payload):
            done += OrmQ.objects.filter(pk=pk).update(payload=signed)
        else:
            unreadable += 1
    return done, unreadable
