from django.db import models

from portal.db import SealedModel, append_only, exact_field, rate_field


class Hold(SealedModel):
    """Credit set aside for open bids. It would betray them, so it is sealed as they are."""

    reference = models.CharField(max_length=60, db_index=True)  # the auction's code
    amount = exact_field()  # with tax, unrounded
    currency = models.CharField(max_length=3)
    link = models.CharField(max_length=255)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["organisation", "reference"], name="one_hold")
        ]

    def __str__(self) -> str:
        return self.reference


class VatRate(models.Model):
    """The platform's domestic VAT rate from a day on. Of two for one day, the later counts."""

    start_date = models.DateField()
    rate = rate_field()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.rate} from {self.start_date}"
