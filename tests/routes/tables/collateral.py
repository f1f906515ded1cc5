from decimal import Decimal

from participants.collateral import modifications
from tests.routes import EVERYBODY, FOLLOWERS, OUTSIDERS, PLATFORM, RIVAL, Route
from tests.routes.tables.organisations import trader

READERS = PLATFORM | FOLLOWERS
USER_ADMINS = {"user_admin", RIVAL}


def prepare(scene):
    scene.modification = modifications.request(
        actor=scene.trader, kind="withdrawal", amount=Decimal(5)
    )


def request(scene):
    return [scene.modification.pk]


ROUTES = [
    Route("credit", "GET", FOLLOWERS),
    Route("collateral", "GET", READERS),
    Route("business-account", "GET", READERS),
    Route("member-credit", "GET", PLATFORM, trader),
    Route("deposit-new", "GET POST", PLATFORM, trader),
    Route("deposit-interest", "GET POST", PLATFORM, trader),
    Route("modifications", "GET", READERS),
    Route("modification-new", "GET POST", USER_ADMINS),
    Route("modification", "GET", READERS, request, OUTSIDERS),
    Route("modification-accept", "GET POST", PLATFORM, request),
    Route("modification-refuse", "GET POST", PLATFORM, request),
    Route("modification-withdraw", "GET POST", USER_ADMINS, request, OUTSIDERS),
    Route("vat-rates", "GET", PLATFORM),
    Route("vat-rate-new", "GET POST", PLATFORM),
    Route("api-credit", "GET", FOLLOWERS),
    Route("api-credit-details", "GET", FOLLOWERS),
    Route("api-business-account", "GET", READERS),
    Route("api-member-credit", "GET", PLATFORM, trader),
    Route("api-member-credit-details", "GET", PLATFORM, trader),
    Route("api-deposits", "POST", PLATFORM, trader),
    Route("api-deposit-interest", "POST", PLATFORM, trader),
    Route("api-modifications", "GET", READERS),
    Route("api-modifications", "POST", USER_ADMINS),
    Route("api-modification", "GET", READERS, request, OUTSIDERS),
    Route("api-modification-accept", "POST", PLATFORM, request),
    Route("api-modification-refuse", "POST", PLATFORM, request),
    Route("api-modification-withdraw", "POST", USER_ADMINS, request, OUTSIDERS),
    Route("api-vat-rates", "GET", EVERYBODY),
    Route("api-vat-rates", "POST", PLATFORM),
    Route("api-tax-rates", "GET POST", PLATFORM),
    Route("levy-new", "GET POST", PLATFORM),
    Route("withholding-new", "GET POST", PLATFORM),
]
