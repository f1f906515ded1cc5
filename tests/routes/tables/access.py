from participants.access.tokens import create_token
from tests.routes import SIGNED_IN, Route


def prepare(scene):
    scene.token, _secret = create_token(
        user=scene.trader.user, actor=scene.trader, name="Own", days=1
    )


def token(scene):
    return [scene.token.token_key]


ROUTES = [
    Route("tokens", "GET POST", SIGNED_IN),
    Route("token-revoke", "POST", SIGNED_IN, token, SIGNED_IN - {"user_admin"}),
    Route("api-tokens", "GET POST", SIGNED_IN),
    Route("api-token", "DELETE", SIGNED_IN, token, SIGNED_IN - {"user_admin"}),
]
