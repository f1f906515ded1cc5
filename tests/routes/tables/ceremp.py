from participants.ceremp.operations import import_register
from portal.documents.uploads import Upload
from tests.routes import PLATFORM, Route


def prepare(scene):
    content = b"ACER code,Name,EIC\nA0000001B.LU,<b>Trading</b>,\n"
    import_register(actor=scene.world.admin, upload=Upload("register.csv", content))


ROUTES = [
    Route("ceremp", "GET", PLATFORM),
    Route("ceremp-entries", "GET", PLATFORM),
    Route("ceremp-import", "GET POST", PLATFORM),
    Route("api-ceremp", "GET PUT", PLATFORM),
    Route("api-ceremp-mismatches", "GET", PLATFORM),
]
