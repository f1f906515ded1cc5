from portal.api.models import StoredAnswer
from tests.world import entries


def test_the_database_alone_cannot_confirm_a_guess_at_a_request(world, settings):
    api, path = world.api(world.bidder()), f"auctions/{world.auction().code}/bids/"

    def bid(key):
        body = {"bids": entries((1, "1.00", 1))}
        return api.call("PUT", path, body, headers={"Idempotency-Key": key})

    bid("first")
    bid("second")
    assert bid("first")["Idempotent-Replayed"] == "true"
    first, second = StoredAnswer.objects.order_by("pk").values_list("fingerprint", flat=True)
    assert first != second
    settings.SECRET_KEY = "another"
    assert bid("first").json()["code"] == "idempotency_key_reused"
