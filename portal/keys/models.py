from django.db import models

from portal.db import append_only
from portal.keys.signatures import Statement, key_id


class Endorsement(models.Model):
    """One key vouches for itself or for another, which so stays trusted once its secret is gone."""

    public_key = models.CharField(max_length=44)
    signature = models.CharField(max_length=105, unique=True)  # Ed25519 is deterministic
    made_at = models.DateTimeField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return key_id(self.public_key)

    @property
    def statement(self) -> Statement:
        return {"type": "tieline-key-1", "public_key": self.public_key}
