from django.db import models

from portal.db import append_only


class RegisterImport(models.Model):
    """The latest one says which file the entries come from."""

    imported_at = models.DateTimeField()
    filename = models.CharField(max_length=255)
    sha256 = models.CharField(max_length=64)
    participants = models.PositiveIntegerField()

    class Meta:
        triggers = [append_only()]


class RegisterEntry(models.Model):
    """A market participant with one of its EICs, or with none. The register is public."""

    acer_code = models.CharField(max_length=12, db_index=True)
    name = models.TextField()
    eic = models.CharField(max_length=16, blank=True, db_index=True)
