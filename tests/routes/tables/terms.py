from participants.terms import operations
from portal.documents.uploads import Upload
from tests.routes import (
    EVERYBODY,
    MEMBERS,
    NETWORK_USERS,
    OTHER_OPERATOR,
    PLATFORM,
    SELLERS,
    Route,
)

PUBLISHERS = PLATFORM | SELLERS
BINDING = NETWORK_USERS - {"controller"}


def prepare(scene):
    file = Upload("terms.pdf", b"%PDF-1.7 %%EOF")
    scene.edition = operations.publish(actor=scene.world.operator, title="Terms", file=file)
    operations.accept(actor=scene.trader, edition=scene.edition)


def edition(scene):
    return [scene.edition.pk]


ROUTES = [
    Route("editions", "GET", EVERYBODY),
    Route("edition-new", "GET POST", PUBLISHERS),
    Route("edition-amend", "GET POST", PUBLISHERS, edition, PLATFORM | {OTHER_OPERATOR}),
    Route("terms-demand", "GET POST", SELLERS),
    Route("acceptances", "GET", MEMBERS),
    Route("edition", "GET", EVERYBODY, edition),
    Route("edition-pdf", "GET", EVERYBODY, edition),
    Route("edition-accept", "POST", BINDING, edition),
    Route("edition-record", "GET", PUBLISHERS, edition, {OTHER_OPERATOR}),
    Route("api-editions", "GET", EVERYBODY),
    Route("api-editions", "POST", PUBLISHERS),
    Route("api-terms-demand", "GET PUT", SELLERS),
    Route("api-acceptances", "GET", MEMBERS),
    Route("api-edition", "GET", EVERYBODY, edition),
    Route("api-edition-pdf", "GET", EVERYBODY, edition),
    Route("api-edition-accept", "POST", BINDING, edition),
    Route("api-edition-record", "GET", PUBLISHERS, edition, {OTHER_OPERATOR}),
]
