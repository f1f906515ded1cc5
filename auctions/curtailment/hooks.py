from django.utils.translation import gettext_lazy as _

from auctions.curtailment import booking
from auctions.curtailment.verification import differing_curtailments
from auctions.network.concern import has_electricity
from auctions.rights import granting
from portal import verification
from portal.access import Audience
from portal.web import menu

granting.on_voiding(booking.correct_for_cancellation)
verification.register("Curtailments", differing_curtailments)
menu.add(
    menu.MARKET, _("Curtailments"), "curtailments", Audience.PUBLIC, order=40, when=has_electricity
)
