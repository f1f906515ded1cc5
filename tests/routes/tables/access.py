from participants.access import certificates, invitations
from participants.access.tokens import create_token
from tests.participants.access.support import add_app, certificate
from tests.routes import ADMINISTRATORS, EVERYBODY, MEMBERS, PLATFORM, SIGNED_IN, Route

OTHERS = ADMINISTRATORS - {"user_admin"}


def prepare(scene):
    scene.token, _secret = create_token(
        user=scene.trader.user, actor=scene.trader, name="Own", days=1
    )
    scene.user_invitation, link = invitations.invite(
        actor=scene.trader, email="invited@tests.example", roles=["bidder"]
    )
    scene.join_secret = link.split("/")[-2]
    scene.person = scene.actors["controller"].user
    scene.device = add_app(scene.person)
    scene.client_certificate = certificates.register(user=scene.person, presented=certificate())


def token(scene):
    return [scene.token.token_key]


def person(scene):
    return [scene.person.pk]


def invitation(scene):
    return [scene.user_invitation.pk]


def both(name, who, args, *, page="GET POST", api="POST", hidden_from=frozenset()):
    return [
        Route(name, page, who, args, hidden_from),
        Route(f"api-{name}", api, who, args, hidden_from),
    ]


ROUTES = [
    Route("tokens", "GET POST", SIGNED_IN),
    Route("token-revoke", "POST", SIGNED_IN, token, SIGNED_IN - {"user_admin"}),
    Route("api-tokens", "GET POST", SIGNED_IN),
    Route("api-token", "DELETE", SIGNED_IN, token, SIGNED_IN - {"user_admin"}),
    Route("switch", "GET POST", MEMBERS),
    Route("api-own-organisations", "GET", SIGNED_IN),
    Route("join", "GET POST", EVERYBODY, lambda scene: [scene.join_secret]),
    # Certificates are off by default, and then these do not exist.
    Route("certificates", "GET", SIGNED_IN, hidden_from=SIGNED_IN),
    Route("certificate-add", "GET POST", SIGNED_IN, hidden_from=SIGNED_IN),
    Route("certificate-retire", "GET POST", SIGNED_IN, lambda scene: [1], SIGNED_IN),
    Route("certificate-sign-in", "POST", EVERYBODY, hidden_from=EVERYBODY),
    *both("users", ADMINISTRATORS, lambda scene: [], page="GET", api="GET"),
    *both("user", ADMINISTRATORS, person, api="GET PUT DELETE", hidden_from=OTHERS),
    *both("user-tokens", ADMINISTRATORS, person, api="DELETE", hidden_from=OTHERS),
    Route("user-remove", "GET POST", ADMINISTRATORS, person, OTHERS),
    Route("user-invite", "GET POST", ADMINISTRATORS),
    Route("invitation-cancel", "POST", ADMINISTRATORS, invitation, OTHERS - PLATFORM),
    Route("api-invitations", "GET POST", ADMINISTRATORS),
    Route("api-invitation", "DELETE", ADMINISTRATORS, invitation, OTHERS - PLATFORM),
    *both("appoint", PLATFORM, lambda scene: [scene.trader.organisation.eic]),
    *both("people", PLATFORM, lambda scene: [], page="GET", api="GET"),
    *both("person", PLATFORM, person, page="GET", api="GET"),
    *both("person-suspend", PLATFORM, person),
    *both("person-restore", PLATFORM, person),
    *both("person-reset", PLATFORM, person),
    *both("device-block", PLATFORM, lambda scene: [scene.person.pk, scene.device.pk]),
    *both(
        "certificate-block", PLATFORM, lambda scene: [scene.person.pk, scene.client_certificate.pk]
    ),
]
