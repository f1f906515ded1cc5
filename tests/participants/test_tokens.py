from datetime import timedelta

from django.utils import timezone

from participants.access.models import ApiToken
from portal.api.models import StoredAnswer
from tests.world import Api


def test_a_token_is_shown_once_is_stored_hashed_and_can_be_revoked(world):
    api, key = world.api(world.bidder()), {"Idempotency-Key": "new token"}
    created = api.write("POST", "tokens/", {"name": "Robot"}, headers=key)
    robot = Api(headers={"Authorization": f"Bearer {created['token']}"})
    assert robot.read("me/")["roles"] == ["user_admin"]
    assert created["token"] not in str([*ApiToken.objects.values(), *StoredAnswer.objects.values()])
    assert api.call("POST", "tokens/", {"name": "Robot"}, headers=key).status_code == 409
    api.write("DELETE", f"tokens/{created['key']}/")
    assert robot.call("GET", "me/").status_code == 401


def test_an_expired_or_garbled_token_is_refused(world):
    api = world.api(world.bidder())
    ApiToken.objects.update(expiry=timezone.now() - timedelta(hours=1))
    for client in (api, Api(headers={"Authorization": "Bearer \xff\xfe"})):
        response = client.call("GET", "credit/")
        assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")
