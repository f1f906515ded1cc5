from datetime import date
from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.bidding.models import PackedBids
from auctions.lifecycle.models import Horizon
from auctions.network.models import Border
from portal import formats, periods, time
from portal.db import SealedModel, append_only


class DefaultBids(SealedModel):
    """An organisation's standing bids for one product on one border (CH-IT Art. 30).

    Their slots are times on the clock, numbered as on a day with no clock change.
    """

    number = models.PositiveIntegerField()  # its organisation's own: an id would count the rivals'
    border = models.ForeignKey(Border, models.PROTECT, related_name="+")
    product = models.CharField(max_length=14)  # as `Auction.product_key`
    horizon = models.CharField(max_length=20, choices=Horizon)
    is_base = models.BooleanField()
    # As the product and its market were at the time, in `periods.clock_minute`s.
    first_minute = models.PositiveSmallIntegerField()
    last_minute = models.PositiveSmallIntegerField()
    slot_minutes = models.PositiveSmallIntegerField()

    valid_from = models.DateField()  # delivery days
    valid_until = models.DateField(null=True)
    ended_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["organisation", "number"], name="default_bids_number")
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("default-bids", args=[self.number])

    @property
    def name(self) -> str:
        return f"{self.border} {self.product}"

    @property
    def validity(self) -> str:
        if self.valid_until:
            return f"{formats.day(self.valid_from)} – {formats.day(self.valid_until)}"
        return _("From %s") % formats.day(self.valid_from)

    @cached_property
    def current(self) -> "DefaultBidSet | None":
        return DefaultBidSet.objects.filter(default_bids=self).order_by("-version").first()

    @property
    def bid_count(self) -> int:
        return self.current.bid_count if self.current else 0

    @cached_property
    def status(self) -> str:
        if self.ended_at:
            return "ended"
        if self.valid_until and self.valid_until < periods.day_of(
            time.now(), self.border.market.zone
        ):
            return "expired"
        return "active" if self.bid_count else "empty"

    @property
    def tone(self) -> str:
        return {"active": "success", "empty": "warning"}.get(self.status, "")

    def get_status_display(self) -> str:
        labels = {
            "active": _("In force"),
            "empty": _("No bids"),
            "expired": _("Expired"),
            "ended": _("Ended"),
        }
        return str(labels[self.status])

    def covers(self, day: date) -> bool:
        return self.valid_from <= day <= (self.valid_until or date.max)


class DefaultBidSet(PackedBids):
    """One version of the bids. A gate takes the last that was registered before it opened."""

    default_bids = models.ForeignKey(DefaultBids, models.PROTECT, related_name="+", db_index=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["default_bids", "version"], name="one_default_version")
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.receipt

    @property
    def receipt(self) -> str:
        return f"D-{self.organisation_id:04}-{self.default_bids.number:03}-{self.version:03}"
