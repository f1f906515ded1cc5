from types import SimpleNamespace

from portal.audit import operations as audit


def test_the_log_is_searched_and_exported_by_user_organisation_object_and_time(world):
    first, second = world.bidder("First"), world.bidder("Second")
    namesake = SimpleNamespace(email=f"other-{first.user.email}")
    audit.record(first, "tested", "apple")
    world.clock.advance(hours=1)  # 11:00 CET
    audit.record(second, "tested", "=pear")
    world.clock.advance(days=1)
    audit.record(None, "tested", "plum", user=namesake)
    api = world.api(world.admin)

    def found(query, api=api):
        return [entry["subject"] for entry in api.read(f"audit/?search=tested&{query}")["results"]]

    assert found(f"user={first.user.email.upper()}") == ["apple"]
    assert found(f"organisation={second.organisation.eic}") == ["=pear"]
    assert found("object=plu") == ["plum"]
    assert found("since=2027-01-11T11:00&until=2027-01-11") == ["=pear"]
    assert found("until=2027-01-11T10:00:00Z") == ["apple"]
    assert found("organisation=Second", world.api(first)) == []
    for bad in ("soon", "0001-01-01", "2027-10-31T02:30"):
        assert api.call("GET", f"audit/?since={bad}").status_code == 400
    export = world.browser(world.admin).get("/audit/?search=tested&organisation=first&export=csv")
    _header, row = export.text.splitlines()
    assert f"{first.user.email},First,First,tested,apple" in row
