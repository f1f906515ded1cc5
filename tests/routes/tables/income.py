from tests.routes import OPERATORS, PLATFORM, Route

ROUTES = [
    Route("income", "GET", PLATFORM | OPERATORS),
    Route("income-shares", "GET", PLATFORM),
    Route("income-shares-new", "GET POST", PLATFORM, lambda scene: [scene.world.border.pk]),
    Route("api-income", "GET", PLATFORM | OPERATORS),
    Route("api-income-shares", "GET POST", PLATFORM),
]
