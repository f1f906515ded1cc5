import hashlib

from django.db import transaction

from participants.ceremp.models import RegisterEntry, RegisterImport
from participants.ceremp.reading import read_register
from participants.organisations.models import Membership
from portal import locks, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.documents.uploads import Upload


def import_register(*, actor: Membership, upload: Upload) -> RegisterImport:
    """Replace the register with the file's. After a refusal, the earlier one stands."""
    actor.require(Permission.MANAGE_MEMBERS)
    entries = read_register(upload.content)
    with transaction.atomic():
        locks.acquire(locks.Space.REQUEST, locks.id_of("ceremp"))
        RegisterEntry.objects.all().delete()
        rows = (RegisterEntry(**entry._asdict()) for entry in entries)
        RegisterEntry.objects.bulk_create(rows, batch_size=5000)
        imported = RegisterImport.objects.create(
            imported_at=time.now(),
            filename=upload.name[:255],
            sha256=hashlib.sha256(upload.content).hexdigest(),
            participants=len({entry.acer_code for entry in entries}),
        )
        details = {"sha256": imported.sha256, "participants": imported.participants}
        audit.record(actor, "ceremp.imported", imported.filename, details=details)
    return imported
