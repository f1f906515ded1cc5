from datetime import timedelta
from decimal import Decimal

from participants.standing import force_majeure, incidents, operations
from participants.standing.models import Call, Flag, PaymentIncident
from tests.routes import ADMINISTRATORS, FOLLOWERS, OUTSIDERS, PLATFORM, Route
from tests.routes.tables.collateral import READERS, USER_ADMINS
from tests.routes.tables.organisations import trader


def prepare(scene):
    """Some rows are written directly, because an unpaid invoice would disturb the other tables."""
    admin, member, now = scene.world.admin, scene.trader.organisation, scene.world.clock.now
    scene.measure = operations.suspend(
        actor=admin,
        organisation=member,
        ground="minor",
        reason="An old address",
        remedy_date=now.date() + timedelta(days=700),
    )
    scene.force_majeure = force_majeure.notify(
        actor=admin,
        organisation=member,
        nature="A flood",
        start_date=now.date(),
        expected_end_date=now.date() + timedelta(days=9),
    )
    scene.collateral_incident = incidents.register(
        actor=admin, organisation=member, amount=Decimal(1), reason="Sent in francs"
    )
    scene.payment_incident = PaymentIncident.objects.create(
        organisation=member, reference="INV-0", amount=1, currency="EUR", registered_at=now
    )
    scene.call = Call.objects.create(
        organisation=member,
        incident=scene.payment_incident,
        amount=1,
        called_at=now,
        target=1,
        restore_due_at=now,
    )


def measure(scene):
    return [scene.measure.pk]


def event(scene):
    return [scene.force_majeure.pk]


def lack(scene):
    return [scene.collateral_incident.pk]


def unpaid(scene):
    return [scene.payment_incident.pk]


def call(scene):
    return [scene.call.pk]


def flag(scene):
    now = scene.world.clock.now
    row, _is_new = Flag.objects.get_or_create(
        organisation=scene.trader.organisation, ground="idle", since_date=now.date(), raised_at=now
    )
    return [row.pk]


STEPS = [
    ("measure-withdraw", ADMINISTRATORS, measure, {*OUTSIDERS, "operator_admin"}),
    ("measure-remedy", PLATFORM, measure),
    ("measure-report", USER_ADMINS, measure, OUTSIDERS),
    ("measure-posted", PLATFORM, measure),
    ("measure-acknowledge", ADMINISTRATORS, measure, {*OUTSIDERS, "operator_admin"}),
    ("force-majeure-report", ADMINISTRATORS, event, {*OUTSIDERS, "operator_admin"}),
    ("force-majeure-end", ADMINISTRATORS, event, {*OUTSIDERS, "operator_admin"}),
    ("force-majeure-recognise", PLATFORM, event),
    ("member-force-majeure", PLATFORM, trader),
    ("flag-dismiss", PLATFORM, flag),
    ("member-suspend", PLATFORM, trader),
    ("member-terminate", PLATFORM, trader),
    ("collateral-incident-new", PLATFORM, trader),
    ("collateral-incident-close", PLATFORM, lack),
    ("payment-incident-new", PLATFORM, trader),
    ("cash-require", PLATFORM, trader),
    ("guarantees-allow", PLATFORM, trader),
    ("call-new", PLATFORM, unpaid),
    ("call-paid", PLATFORM, call),
]

ROUTES = [
    *(Route(name, "GET POST", *rest) for name, *rest in STEPS),
    *(Route(f"api-{name}", "POST", *rest) for name, *rest in STEPS),
    Route("standing", "GET", READERS),
    Route("member-standing", "GET", PLATFORM, trader),
    Route("measure-new", "GET POST", USER_ADMINS),
    Route("measure", "GET", READERS, measure, OUTSIDERS),
    Route("collateral-incidents", "GET", READERS),
    Route("collateral-incident", "GET", READERS, lack, OUTSIDERS),
    Route("payment-incidents", "GET", READERS),
    Route("payment-incident", "GET", READERS, unpaid, OUTSIDERS),
    Route("api-standing", "GET", FOLLOWERS),
    Route("api-member-standing", "GET", PLATFORM, trader),
    Route("api-measures", "GET", READERS),
    Route("api-measures", "POST", USER_ADMINS),
    Route("api-measure", "GET", READERS, measure, OUTSIDERS),
    Route("force-majeure-list", "GET", READERS),
    Route("force-majeure-new", "GET POST", USER_ADMINS),
    Route("force-majeure", "GET", READERS, event, OUTSIDERS),
    Route("api-force-majeure-list", "GET", READERS),
    Route("api-force-majeure-list", "POST", USER_ADMINS),
    Route("api-force-majeure", "GET", READERS, event, OUTSIDERS),
    Route("api-flags", "GET", READERS),
    Route("api-collateral-incidents", "GET", READERS),
    Route("api-payment-incidents", "GET", READERS),
    Route("api-calls", "GET", READERS),
]
