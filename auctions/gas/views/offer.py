"""One offer as a form, for products whose offers the grid does not suit."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from auctions.gas import offers
from auctions.gas.forms import FiguresForm
from auctions.gas.models import Offer
from auctions.gas.views.grid import text_of
from portal import time
from portal.access import Permission
from portal.errors import Conflict
from portal.web.pages import FormPage


class OfferPage(FormPage):
    """`load` calls `edit`."""

    access = Permission.SELL
    form_class = FiguresForm
    submit_label = _("Save offer")

    def edit(self, offer: Offer) -> None:
        self.offer, self.names = offer, offers.editable(offer.auction, time.now())
        if not self.names:
            raise Conflict(offers.why_locked(offer.auction), code="not_editable")
        self.initial = {name: text_of(getattr(offer, name)) for name in self.names}

    def get_form(self, form_class: Any = None) -> FiguresForm:
        form = FiguresForm(names=self.names, **self.get_form_kwargs())
        gas, currency = self.offer.auction.gas, self.offer.currency
        steps = "%" if gas.premium_kind == gas.PremiumKind.PERCENT else currency
        units = dict.fromkeys(offers.PRICES, currency)
        units |= {"capacity": gas.unit, "large_step": steps, "small_step": steps}
        for name in units.keys() & form.fields.keys():
            form.fields[name].help_text = units[name]
        return form
