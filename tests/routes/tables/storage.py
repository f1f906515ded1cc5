from auctions.points.operations import change_point
from auctions.storage import operations
from tests.routes import EVERYBODY, PLATFORM, Route

OWN_SELLER = {"operator_admin"}


def prepare(scene):
    gas, admin = scene.gas, scene.world.admin
    point = change_point(actor=admin, point=gas.new_point("CAVE"), kind="storage")
    scene.facility = operations.register(actor=admin, point=point, operator=gas.exit.organisation)
    scene.storage_product = operations.add_product(
        actor=gas.exit, facility=scene.facility, name="Injection", service="injection"
    )
    scene.storage_auction = gas.draft(point=point, **scene.storage_product.terms)


def facility(scene):
    return [scene.facility.point.code]


def product(scene):
    return [*facility(scene), scene.storage_product.pk]


def auction(scene):
    return [scene.storage_auction.code]


ROUTES = [
    Route("facility-new", "GET POST", PLATFORM),
    Route("api-facilities", "POST", PLATFORM),
    Route("api-storage-terms", "GET", EVERYBODY, auction),
    Route("storage-strips", "GET POST", OWN_SELLER, auction),
    Route("api-storage-strips", "POST", OWN_SELLER, auction),
    *(
        route
        for api, acts in (("", "GET POST"), ("api-", "POST"))
        for route in (
            Route(f"{api}gas-operators", "GET", EVERYBODY),
            Route(f"{api}facilities", "GET", EVERYBODY),
            Route(f"{api}facility", "GET", EVERYBODY, facility),
            Route(f"{api}storage-products", acts, OWN_SELLER, facility),
            Route(f"{api}storage-auctions", acts, OWN_SELLER, product),
            Route(f"{api}storage-series", acts, OWN_SELLER, product),
        )
    ),
]
