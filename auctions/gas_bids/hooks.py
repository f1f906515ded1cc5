from datetime import timedelta

from django.conf import settings
from django.utils.module_loading import import_string
from django.utils.translation import gettext_lazy as _

from auctions.bidding import api as electricity_bids
from auctions.gas import course
from auctions.gas_bids import closing
from auctions.gas_bids.api import bids, results
from auctions.gas_bids.verification import corrupt_sets, differing_results
from auctions.gas_bids.views import desk, records
from auctions.lifecycle.commodities import GAS, only
from auctions.lifecycle.models import Status
from auctions.network.concern import has_gas
from auctions.results import api as electricity_results
from portal import verification
from portal.access import Audience, Permission
from portal.health import metrics
from portal.jobs import clock
from portal.web import menu, panels

course.set_batch_round_end(closing.end_rounds)
course.on_entering(Status.CLOSED, closing.publish_results, order=30)
course.on_entering(Status.CLOSED, closing.conclude_contracts, order=40)
course.on_entering(Status.CANCELLED, closing.release_locks)
metrics.time_as_bids("gas-bid", "api-gas-bids", "api-gas-batch")
verification.register("Gas bid sets", corrupt_sets)
verification.register("Gas results", differing_results)

electricity_bids.Bids.serve_gas_with(bids.Bids)
electricity_bids.BidsCheck.serve_gas_with(bids.BidsCheck)
electricity_bids.Template.serve_gas_with(bids.Template)
electricity_bids.Receipts.serve_gas_with(bids.Receipts)
electricity_bids.Receipt.serve_gas_with(bids.Receipt)
electricity_results.Results.serve_gas_with(results.Result)
electricity_results.OwnAllocation.serve_gas_with(results.OwnAllocation)

menu.add(menu.MARKET, _("Gas results"), "gas-results", Audience.PUBLIC, order=21, when=has_gas)
menu.add(menu.TRADING, _("Gas bids"), "gas-bids", Permission.VIEW_BIDS, order=25, when=has_gas)
for _name, _context, _access, _order in (
    ("room", records.room_panel, Audience.PUBLIC, 8),
    ("desk", desk.desk_panel, Permission.VIEW_BIDS, 10),
    ("allocation", records.allocation_panel, Permission.VIEW_BIDS, 20),
    ("result", records.result_panel, Audience.PUBLIC, 30),
    ("rounds", records.rounds_panel, Audience.PUBLIC, 35),
):
    _template = f"auctions/gas_bids/{_name}_panel.html"
    panels.add("auction", _template, only(GAS, _context), _access, order=_order)
if settings.TIELINE_DEMO:
    _rivals = import_string("auctions.gas_bids.demo.let_rivals_bid")
    clock.register(_rivals, every=timedelta(seconds=2))
