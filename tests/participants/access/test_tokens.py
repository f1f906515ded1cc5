from datetime import timedelta

from django.utils import timezone

from participants.access.authentication import BearerAuthentication
from participants.access.models import ApiToken
from participants.access.tokens import create_token
from participants.access.users import change_roles
from portal.api.models import StoredAnswer
from tests.world import Api, entries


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


def bearer(created):
    return Api(headers={"Authorization": f"Bearer {created['token']}"})


def test_a_narrowed_token_cannot_do_more_or_make_a_wider_one(world):
    api, auction = world.api(world.bidder()), world.auction()
    robot = bearer(api.write("POST", "tokens/", {"name": "Robot", "roles": ["bidder"]}))
    robot.write("PUT", f"auctions/{auction.code}/bids/", {"bids": entries((1, "1.00", 1))})
    assert robot.call("GET", "users/").status_code == 403
    for roles in (["user_admin"], ["platform_admin"], ["surrender"], []):
        assert robot.call("POST", "tokens/", {"name": "Wider", "roles": roles}).status_code == 400
    assert robot.write("POST", "tokens/", {"name": "Child"})["roles"] == ["bidder"]
    assert api.read("me/")["roles"] == ["user_admin"]


def test_a_token_shrinks_with_its_users_roles_and_never_grows(world):
    admin = world.bidder()
    member = world.colleague(admin, "bidder")
    api = world.api(member)
    for roles, left in ((["user_admin"], ["bidder"]), (["controller"], ["controller"])):
        change_roles(actor=admin, member=member, roles=roles)
        assert api.read("me/")["roles"] == left
    change_roles(actor=admin, member=member, roles=["surrender"])
    assert api.call("GET", "me/").status_code == 401


def test_a_token_is_read_in_one_query(world, django_assert_num_queries):
    actor = world.bidder()
    _token, secret = create_token(user=actor.user, actor=actor, name="Robot", days=1)
    with django_assert_num_queries(1):
        _user, token = BearerAuthentication().authenticate_credentials(secret.encode())
        assert (token.actor.organisation.name, token.actor.user) == ("Trader", actor.user)


def test_a_narrowed_token_cannot_revoke_a_wider_one(world):
    api = world.api(world.bidder())
    robot = api.write("POST", "tokens/", {"name": "Robot", "roles": ["bidder"]})
    report = api.write("POST", "tokens/", {"name": "Report", "roles": ["controller"]})
    assert bearer(report).call("DELETE", f"tokens/{robot['key']}/").status_code == 403
    bearer(robot).write("DELETE", f"tokens/{report['key']}/")
    assert bearer(report).call("GET", "me/").status_code == 401
