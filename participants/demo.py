"""The demo's companies. All are fictitious, and their codes are made up to pass the checks."""

import secrets
from datetime import date
from decimal import Decimal
from typing import Any

from django.contrib.auth.hashers import PBKDF2PasswordHasher, make_password
from stdnum import iban, luhn
from stdnum.ch import uid
from stdnum.eu import eic
from stdnum.lu import tva

from participants.access.tokens import create_token
from participants.collateral import operations as collateral
from participants.organisations import operations as organisations
from participants.organisations.details import TOPICS
from participants.organisations.models import Membership, User
from participants.organisations.queries import memberships_of, platform
from participants.organisations.roles import Kind, Role
from participants.registration import decisions
from participants.registration import operations as registration
from portal import time
from portal.demo.dataset import Account, Demo
from portal.markets.models import Market
from portal.markets.operations import create_market

MARKET = "ch-it-intraday"
BORDERS = ["CH-IT", "IT-CH"]
APPLICANT = "applicant@demo.example"
SPECIMEN = "participants/registration/specimen.html"
COLLATERAL = Decimal(100_000_000)
RIVAL_DOMAIN = "rivals.example"
BIDDERS = [
    ("Alderbrook Energy Trading", "LU"),
    ("Lumenvale Power", "IT"),
    ("Firnlicht Energie", "CH"),
]
RIVALS = [
    ("Simulated Rival North", "CH"),
    ("Simulated Rival South", "IT"),
    ("Simulated Rival East", "IT"),
    ("Simulated Rival West", "LU"),
]
PLACES = {
    "LU": ("Rue de l'Exemple", "L-1000", "Luxembourg"),
    "IT": ("Via dell'Esempio", "20100", "Milano"),
    "CH": ("Beispielstrasse", "8000", "Zürich"),
}


def company(number: int, name: str, country: str, email: str) -> dict[str, str]:
    """Details that pass every check, and differ for each `number`."""
    street, postcode, city = PLACES[country]
    return {
        "name": name,
        "street": f"{street} {number}",
        "postcode": postcode,
        "city": city,
        "country": country,
        "email": email,
        "eic": _eic(number),
        "vat_number": _vat_number(number, country),
        "iban": _iban(number, country),
    }


def particulars(number: int, name: str, country: str, email: str) -> dict[str, Any]:
    """`company`, with all else that an application states. Roles stand in for people's names."""
    phone = f"+999 000 {number:04}"  # no country has this code
    contacts = {
        f"{topic}_{part}": value
        for topic in TOPICS
        for part, value in (("name", f"{topic.title()} desk"), ("email", email), ("phone", phone))
    }
    owner = {"birth_date": "1970-01-01", "nationality": country, "interest": "Holds all shares"}
    representative = {"function": "Signs alone", "email": email, "phone": phone}
    return {
        **company(number, name, country, email),
        **contacts,
        "phone": phone,
        "acer_code": f"DEMO{number:05}.{country}",
        "bank_name": "Example Bank",
        "owners": [{"name": "Sole Shareholder", **owner}],
        "representatives": [{"name": "Managing Director", **representative}],
    }


def _eic(number: int) -> str:
    bodies = (f"99XDEMO{filler}{number:07}" for filler in "-X")
    return next(body + check for body in bodies if (check := eic.calc_check_digit(body)) != "-")


def _vat_number(number: int, country: str) -> str:
    if country == "LU":
        return f"LU99{number:04}{tva.calc_check_digits(f'99{number:04}')}"
    if country == "IT":
        return f"IT999{number:04}015{luhn.calc_check_digit(f'999{number:04}015')}"
    bodies = (f"99{number:04}0{filler}" for filler in range(10))
    return next(f"CHE{b}{check}" for b in bodies if len(check := uid.calc_check_digit(b)) == 1)


def _iban(number: int, country: str) -> str:
    account = {"LU": "999{:013}", "IT": "X9999999999{:012}", "CH": "99999{:012}"}[country]
    unchecked = f"{country}00{account.format(number)}"
    return f"{country}{iban.calc_check_digits(unchecked)}{unchecked[4:]}"


def found(demo: Demo) -> None:
    user, password = new_user("platform-admin@demo.example")
    details = company(1, "Tieline Demo Platform", "LU", user.email)
    demo.admin = organisations.found_platform(user=user, details=details)
    list_account(demo, Role.PLATFORM_ADMIN, demo.admin, password)
    collateral.set_vat_rate(actor=demo.admin, start_date=date(2024, 1, 1), rate=Decimal("0.17"))
    demo.market = create_market(
        actor=demo.admin,
        code=MARKET,
        name="CH-IT intraday",
        notice_minutes=0,
        allows_past_delivery=True,
    )

    user, password = new_user("operator-admin@demo.example")
    details = particulars(2, "Alpine Crossing Grid", "CH", user.email)
    demo.operator = _admit(demo, user, Kind.SYSTEM_OPERATOR, details)
    list_account(demo, Role.OPERATOR_ADMIN, demo.operator, password)

    for number, (name, country) in enumerate(RIVALS, 10):
        user = organisations.create_verified_user(
            email=f"rival-{number}@{RIVAL_DOMAIN}", password_hash=make_password(None)
        )
        demo.rivals.append(_fund(demo, user, particulars(number, name, country, user.email)))


def today(demo: Demo) -> None:
    user, password = new_user(APPLICANT)
    details = particulars(3, "Newleaf Commodities", "IT", user.email)
    registration.apply(user=user, kind=Kind.NETWORK_USER, details=details)
    list_account(demo, "applicant", memberships_of(user)[0], password)


def recruit(demo: Demo) -> None:
    """Bring the bidder accounts up to the number asked for."""
    demo.admin = demo.admin or Membership.objects.filter(organisation=platform()).earliest("pk")
    demo.market = demo.market or Market.objects.get(code=MARKET)
    present = sum(account.role == Role.BIDDER for account in demo.accounts)
    for index in range(present, demo.bidder_count):
        name, country = BIDDERS[index] if index < len(BIDDERS) else (f"Trader {index + 1}", "LU")
        user, password = new_user(f"bidder-{index + 1}@demo.example")
        details = particulars(100 + index, name, country, user.email)
        bidder = _fund(demo, user, {**details, "wanted_borders": BORDERS})
        demo.bidders.append(bidder)
        list_account(demo, Role.BIDDER, bidder, password)


def admit(
    demo: Demo, number: int, name: str, country: str, kind: str = Kind.NETWORK_USER
) -> Membership:
    """The administrator of a further fictitious member, with no collateral and no password.

    `number` makes its codes, so it must be unused and below 10,000. Bidders take 100 and up.
    """
    user = organisations.create_verified_user(
        email=f"company-{number}@demo.example", password_hash=make_password(None)
    )
    return _admit(demo, user, kind, particulars(number, name, country, user.email))


def rivals() -> list[Membership]:
    users = Membership.objects.filter(user__email__endswith=f"@{RIVAL_DOMAIN}")
    named = users.filter(organisation__name__in=[name for name, _country in RIVALS])
    return list(named.select_related("organisation", "user").order_by("pk"))


def new_user(email: str) -> tuple[User, str]:
    """A person who can sign in, and their password."""
    password = secrets.token_urlsafe(15)
    # 120 random bits need no slow hash, and hundreds of slow ones would hold up the start.
    hasher = PBKDF2PasswordHasher()
    password_hash = hasher.encode(password, hasher.salt(), iterations=1000)
    return organisations.create_verified_user(email=email, password_hash=password_hash), password


def _admit(demo: Demo, user: User, kind: str, details: dict[str, Any]) -> Membership:
    """With an agreement on paper that covers every market, so that it costs no PDF."""
    return decisions.take_over(
        actor=demo.admin,
        kind=kind,
        details=details,
        administrator=user.email,
        market=None,
        in_force_date=time.now().astimezone(demo.market.zone).date(),
        reference=f"Framework agreement {details['eic']}",
    )


def _fund(demo: Demo, user: User, details: dict[str, Any]) -> Membership:
    actor = _admit(demo, user, Kind.NETWORK_USER, details)
    collateral.record_deposit(
        actor=demo.admin,
        organisation=actor.organisation,
        amount=COLLATERAL,
        value_date=demo.founded_at.date(),
        reference=f"DEMO-{actor.organisation.pk:04}",
    )
    return actor


def list_account(demo: Demo, role: str, actor: Membership, password: str) -> None:
    """Give the account a token, and show it among the demo's."""
    _token, secret = create_token(user=actor.user, actor=actor, name="Demo", days=366)
    organisation = actor.organisation
    demo.accounts.append(
        Account(str(role), organisation.name, organisation.eic, actor.user.email, password, secret)
    )


_user, _list = new_user, list_account  # as the gas and secondary markets' demos call them
