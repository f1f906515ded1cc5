from django.conf import settings
from django.db import models

from auctions.network.models import Border
from portal.db import append_only, rate_field


class Agreement(models.Model):
    """How a border's operators share its income from a month on. Of two, the later counts."""

    border = models.ForeignKey(Border, models.PROTECT, related_name="+")
    month = models.DateField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.border} from {self.month:%Y-%m}"


class Share(models.Model):
    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="shares")
    operator = models.ForeignKey(
        settings.TIELINE_ORGANISATION_MODEL, models.PROTECT, related_name="+"
    )
    rate = rate_field()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["agreement", "operator"], name="one_share")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.operator}: {self.rate}"
