from django.db import models

from interchange.exchange.models import Message
from portal.db import SealedModel


class Collection(SealedModel):
    """An outgoing message that the member's system has confirmed, and is not offered again."""

    message = models.OneToOneField(Message, models.PROTECT, related_name="+")
    collected_at = models.DateTimeField()
