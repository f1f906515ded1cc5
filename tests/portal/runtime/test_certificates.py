from datetime import UTC, datetime, timedelta

from pyhanko.sign.signers import SimpleSigner

from portal.runtime.certificates import write_self_signed


def test_the_key_may_sign_documents_dated_up_to_a_year_back(tmp_path):
    write_self_signed(tmp_path / "key.p12", name="Tieline test")
    certificate = SimpleSigner.load_pkcs12(tmp_path / "key.p12").signing_cert
    assert certificate.subject.native["common_name"] == "Tieline test"
    assert certificate.key_usage_value.native == {"digital_signature", "non_repudiation"}
    assert certificate.not_valid_before < datetime.now(UTC) - timedelta(days=365)
