from portal.documents.operations import store
from tests.routes import EVERYBODY, FOLLOWERS, OPERATORS, OUTSIDERS, PLATFORM, Route

READERS = PLATFORM | OPERATORS | FOLLOWERS


def prepare(scene):
    scene.document = store(
        organisation=scene.trader.organisation,
        key="scene",
        title="A letter",
        filename="letter.txt",
        content=b"Dear member",
        content_type="text/plain",
    )


def document(scene):
    return [scene.document.pk]


ROUTES = [
    Route("document-check", "GET POST", EVERYBODY),
    Route("api-document-check", "POST", EVERYBODY),
    Route("documents", "GET", READERS),
    Route("document", "GET", READERS, document, OUTSIDERS | OPERATORS),
    Route("api-documents", "GET", READERS),
    Route("api-document", "GET", READERS, document, OUTSIDERS | OPERATORS),
]
