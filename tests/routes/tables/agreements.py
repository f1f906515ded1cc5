from participants.agreements.queries import in_force
from participants.agreements.trust import add_trust_roots
from portal.documents.uploads import Upload
from tests.routes import ADMINISTRATORS, EVERYBODY, OPERATORS, OUTSIDERS, PLATFORM, Route
from tests.routes.tables.organisations import trader
from tests.signing import Authority

OTHERS = OUTSIDERS | OPERATORS


def prepare(scene):
    upload = Upload("root.pem", Authority().pem)
    [scene.trust_root] = add_trust_roots(actor=scene.world.admin, upload=upload)


def agreement(scene):
    return [in_force(scene.trader.organisation).get().pk]


def root(scene):
    return [scene.trust_root.pk]


ROUTES = [
    Route("agreement-form", "GET", EVERYBODY),
    Route("agreements", "GET", PLATFORM),
    Route("agreement", "GET", ADMINISTRATORS, agreement, OTHERS),
    Route("agreement-record", "GET POST", PLATFORM, trader),
    Route("trust-roots", "GET", PLATFORM),
    Route("trust-root-add", "GET POST", PLATFORM),
    Route("trust-root-remove", "GET POST", PLATFORM, root),
    Route("api-agreements", "GET", ADMINISTRATORS),
    Route("api-agreement", "GET", ADMINISTRATORS, agreement, OTHERS),
    Route("api-agreement-pdf", "GET", ADMINISTRATORS, agreement, OTHERS),
    Route("api-agreement-record", "POST", PLATFORM, trader),
    Route("api-trust-roots", "GET POST", PLATFORM),
    Route("api-trust-root", "DELETE", PLATFORM, root),
]
