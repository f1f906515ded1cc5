from collections.abc import Callable, Sequence

from django.db import transaction

from portal import time
from portal.audit import operations as audit
from portal.errors import Invalid
from portal.keys import keyring
from portal.keys.models import Endorsement
from portal.keys.signatures import key_id

# Moves an app's stored rows to the current key. Returns how many it could, and could not, read.
Rekeyer = Callable[[], tuple[int, int]]
_rekeyers: dict[str, Rekeyer] = {}


def on_rekey(name: str, rekeyer: Rekeyer) -> None:
    _rekeyers[name] = rekeyer


def publish(*others: str) -> None:
    """Record this process's keys, and `others`, as vouched for by the current one."""
    now = time.now()
    keys = [*others, *(signer.public_key for signer in reversed(keyring.signers()))]
    rows = [Endorsement(public_key=key, made_at=now) for key in keys]
    for row in rows:
        row.signature = keyring.sign(row.statement)
    Endorsement.objects.bulk_create(rows, ignore_conflicts=True)


@transaction.atomic
def rekey(*, trust: Sequence[str] = ()) -> dict[str, tuple[int, int]]:
    """Leave nothing that needs a former secret. `trust` names keys whose secret is lost."""
    stored = {key_id(key): key for key in Endorsement.objects.values_list("public_key", flat=True)}
    if unknown := sorted(set(trust) - set(stored)):
        raise Invalid(f"No published key has the id {', '.join(unknown)}.")
    publish(*(stored[each] for each in trust))
    audit.record(None, "keys.rotated", keyring.signers()[0].id, details={"trusted": list(trust)})
    return {name: rekeyer() for name, rekeyer in _rekeyers.items()}
