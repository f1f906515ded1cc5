import pytest

from participants.ceremp.reading import read_register
from portal.errors import Invalid
from portal.spreadsheets.writing import write_csv, write_xlsx

HEADER = ["ACER code", "Market Participant", "Member State", "EIC"]
OTHER = "11XDISAM-------V"


def load(world, *rows):
    content = write_csv(HEADER, [(code, name, "Luxembourg", eic) for code, name, eic in rows])
    return world.api(world.admin).upload("ceremp/", "PUT", file=content)


def mismatches(world):
    return [found["code"] for found in world.api(world.admin).read("ceremp/mismatches/")["results"]]


def test_a_register_reads_the_same_however_it_is_saved():
    rows = [
        ("a0000001b.lu", "Énergie, SA", "LU", f"{OTHER.lower()}, 10YCH-SWISSGRIDZ"),
        ("A0000002C.IT", "Luce", "IT", "n/a"),
    ]
    expected = [
        ("A0000001B.LU", "Énergie, SA", "10YCH-SWISSGRIDZ"),
        ("A0000001B.LU", "Énergie, SA", OTHER),
        ("A0000002C.IT", "Luce", ""),
    ]
    text = "European register\n\n" + "\r\n".join(";".join(row) for row in [HEADER, *rows])
    for content in (write_xlsx(HEADER, rows), write_csv(HEADER, rows), text.encode("utf-16")):
        assert read_register(content) == expected
    with pytest.raises(Invalid, match="Missing: EIC"):
        read_register(b"ACER code,Name\nA0000001B.LU,Luce\n")


def test_each_kind_of_mismatch_is_shown_and_a_bad_file_changes_nothing(world):
    company = world.application("Énergie S.A.")[0].organisation
    code, eic = company.acer_code, company.eic
    assert mismatches(world) == []
    for rows, expected in (
        ([(code, "ENERGIE SA", eic)], []),
        ([(code, "Other Name", eic)], ["name_differs"]),
        ([(code, "Energie SA", OTHER)], ["eic_differs"]),
        ([(code, "Energie SA", eic), ("A0000001B.LU", "Twin", eic)], ["eic_not_unique"]),
        ([("A0000001B.LU", "Luce", OTHER)], ["not_listed"]),
    ):
        assert load(world, *rows).status_code == 200
        assert mismatches(world) == expected
    [fault] = load(world, (code, "Energie SA", eic), ("A1", "Short", "")).json()["errors"]
    assert (fault["row"], fault["column"]) == (3, "A")
    assert mismatches(world) == ["not_listed"]


def test_codes_that_differ_from_the_register_are_countersigned_only_with_a_reason(world):
    application, _actor = world.application()
    load(world, ("A0000001B.LU", "Luce", OTHER))
    admin, path = world.api(world.admin), f"applications/{application.pk}/countersign/"
    body = {"originals_checked": True}
    assert admin.call("POST", path, body).json()["errors"][0]["code"] == "ceremp_mismatch"
    body["mismatch_reason"] = "It registered yesterday, and ACER's portal shows it."
    assert admin.write("POST", path, body)["status"] == "approved"
