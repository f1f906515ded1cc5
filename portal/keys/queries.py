from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from django.conf import settings

from portal.keys import keyring
from portal.keys.models import Endorsement
from portal.keys.signatures import Verifier, key_id


class Key(NamedTuple):
    id: str
    public_key: str
    published_at: datetime | None
    is_current: bool


def trusted_keys() -> list[Key]:
    """This process's own keys and all that they vouch for, the current one first.

    A key that somebody wrote into the database is not among them. Without a secret there is
    nothing to start from, and the database is taken at its word.
    """
    endorsements = list(Endorsement.objects.order_by("-pk"))
    own = [each.public_key for each in keyring.signers()]
    trusted = set(own)
    if not settings.TIELINE_HAS_SECRET:
        trusted |= {each.public_key for each in endorsements}
    while True:
        known = Verifier(trusted)
        vouched = {e.public_key for e in endorsements if known.accepts(e.statement, e.signature)}
        if vouched <= trusted:
            break
        trusted |= vouched
    dates = {each.public_key: each.made_at for each in endorsements}
    return [
        Key(key_id(key), key, dates.get(key), key == own[0])
        for key in dict.fromkeys([*own, *dates])
        if key in trusted
    ]


def verifier() -> Verifier:
    return Verifier(key.public_key for key in trusted_keys())


def untrusted_keys() -> Iterator[str]:
    stored = set(Endorsement.objects.values_list("public_key", flat=True))
    for key in sorted(stored - {key.public_key for key in trusted_keys()}):
        yield (
            f"No key of TIELINE_SECRET_KEY vouches for the key {key_id(key)}. It was planted, or "
            f"the secret was replaced without `tieline rekey`."
        )
