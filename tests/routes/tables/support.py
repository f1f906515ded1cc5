from participants.support import operations
from participants.support.models import Attachment
from portal.documents.uploads import Upload
from tests.routes import MEMBERS, OPERATORS, OUTSIDERS, PLATFORM, RIVAL, Route

RAISERS = MEMBERS - PLATFORM
HANDLERS = PLATFORM | OPERATORS | {RIVAL}  # the rival is not refused: it finds no such ticket


def prepare(scene):
    world, files = scene.world, [Upload("screen.pdf", b"%PDF-1.7 %%EOF")]
    ticket = operations.raise_ticket(
        actor=scene.trader, category="business", subject="Offer", body="Why?", files=files
    )
    scene.ticket = operations.redirect(
        actor=world.admin, ticket=ticket, operator=world.operator.organisation, reason="Yours"
    )
    scene.ticket_attachment = Attachment.objects.get(post__ticket=ticket)


def ticket(scene):
    return [scene.ticket.pk]


def attachment(scene):
    return [scene.ticket.pk, scene.ticket_attachment.pk]


ROUTES = [
    Route("tickets", "GET", MEMBERS),
    Route("ticket-new", "GET POST", RAISERS),
    Route("ticket", "GET POST", MEMBERS, ticket, OUTSIDERS),
    Route("ticket-redirect", "GET POST", HANDLERS, ticket, OUTSIDERS),
    Route("ticket-attachment", "GET", MEMBERS, attachment, OUTSIDERS),
    Route("api-tickets", "GET", MEMBERS),
    Route("api-tickets", "POST", RAISERS),
    Route("api-ticket", "GET", MEMBERS, ticket, OUTSIDERS),
    Route("api-ticket-reply", "POST", MEMBERS, ticket, OUTSIDERS),
    Route("api-ticket-close", "POST", MEMBERS, ticket, OUTSIDERS),
    Route("api-ticket-redirect", "POST", HANDLERS, ticket, OUTSIDERS),
    Route("api-ticket-attachment", "GET", MEMBERS, attachment, OUTSIDERS),
]
