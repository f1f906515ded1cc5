from auctions.competing import matching, queries, views
from auctions.competing.clearing import Competing
from auctions.competing.verification import differing_competitions
from auctions.gas.matching import add_matcher
from auctions.gas.models import Arrangement
from auctions.gas_bids import arrangements
from auctions.lifecycle import transitions
from auctions.lifecycle.commodities import GAS, only
from portal import verification
from portal.access import Audience
from portal.web import panels

add_matcher(matching.join)
transitions.add_tie(queries.tied_to)
arrangements.register(Arrangement.COMPETING, Competing())
verification.register("Competing auctions", differing_competitions)
panels.add(
    "auction",
    "auctions/competing/panel.html",
    only(GAS, views.competition_panel),
    Audience.PUBLIC,
    order=33,
)
