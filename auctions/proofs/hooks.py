from auctions.gas import course
from auctions.lifecycle import electricity, transitions
from auctions.lifecycle.models import Status
from auctions.proofs.operations import commit
from auctions.proofs.verification import differing_commitments, unsigned_sets
from auctions.proofs.views import commitment_panel
from portal import verification
from portal.access import Audience
from portal.web import panels

transitions.on_entering(Status.CLOSED, commit, mechanism=electricity.MECHANISM, order=90)
course.on_entering(Status.CLOSED, commit, order=90)
verification.register("Signed receipts", unsigned_sets)
verification.register("Commitments", differing_commitments)
panels.add(
    "auction", "auctions/proofs/commitment_panel.html", commitment_panel, Audience.PUBLIC, order=85
)
