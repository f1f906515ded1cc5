from auctions.calendar.operations import create_product
from auctions.calendar.timetable import PRESETS
from tests.routes import EVERYBODY, SELLERS, Route
from tests.routes.tables.lifecycle import OWN_SELLER


def prepare(scene):
    world = scene.world
    scene.product = create_product(actor=world.operator, border=world.border, **PRESETS["yearly"])


def product(scene):
    return [scene.product.pk]


ROUTES = [
    Route("calendar", "GET", EVERYBODY),
    Route("calendar-day", "GET", EVERYBODY, lambda scene: [scene.world.clock.now.date()]),
    Route("calendar-feed", "GET", EVERYBODY),
    Route("products", "GET", EVERYBODY),
    Route("product-new", "GET POST", SELLERS),
    Route("product", "GET", EVERYBODY, product),
    Route("product-edit", "GET POST", OWN_SELLER, product),
    Route("api-calendar", "GET", EVERYBODY),
    Route("api-products", "GET", EVERYBODY),
    Route("api-products", "POST", SELLERS),
    Route("api-product", "GET", EVERYBODY, product),
    Route("api-product", "PATCH", OWN_SELLER, product),
]
