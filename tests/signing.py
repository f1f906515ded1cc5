"""A certification authority and its customers' signatures, for tests."""

import io
from datetime import timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from pyhanko.keys.internal import (
    translate_pyca_cryptography_cert_to_asn1,
    translate_pyca_cryptography_key_to_asn1,
)
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers
from pyhanko_certvalidator.registry import SimpleCertificateStore

from tests.world import START

# QcCompliance and QcSSCD
QUALIFIED = bytes.fromhex("3014" "3008060604008e460101" "3008060604008e460104")  # fmt: skip


class Authority:
    def __init__(self, name="Example Trust Services"):
        self.name, self.key = name, ec.generate_private_key(ec.SECP256R1())
        self.certificate = self._issue(name, self.key, x509.BasicConstraints(True, None), days=999)
        self.pem = self.certificate.public_bytes(serialization.Encoding.PEM)

    def revocation_list(self, *serials, days=7):
        builder = x509.CertificateRevocationListBuilder(
            self.certificate.subject, START - timedelta(days=30), START + timedelta(days=days)
        )
        for serial in serials:
            revoked = x509.RevokedCertificateBuilder(serial, START).build()
            builder = builder.add_revoked_certificate(revoked)
        return builder.sign(self.key, hashes.SHA256())

    def _issue(self, name, key, extension, days):
        is_root = key is self.key
        usage = x509.KeyUsage(
            True, not is_root, False, False, False, is_root, is_root, False, False
        )
        builder = x509.CertificateBuilder(
            issuer_name=x509.Name.from_rfc4514_string(f"CN={self.name}"),
            subject_name=x509.Name.from_rfc4514_string(f"CN={name}"),
            public_key=key.public_key(),
            serial_number=x509.random_serial_number(),
            not_valid_before=START - timedelta(days=999),
            not_valid_after=START + timedelta(days=days),
        )
        builder = builder.add_extension(usage, True).add_extension(extension, False)
        return builder.sign(self.key, hashes.SHA256())

    def sign(self, pdf, name="Managing Director", *, days=99, qualified=True, edit=None, **field):
        """`edit` gets the writer, to change the file in the revision that is signed."""
        key = ec.generate_private_key(ec.SECP256R1())
        oid = x509.ObjectIdentifier("1.3.6.1.5.5.7.1.3")
        statements = x509.UnrecognizedExtension(oid, QUALIFIED if qualified else b"\x30\x00")
        certificate = self._issue(name, key, statements, days)
        signer = signers.SimpleSigner(
            translate_pyca_cryptography_cert_to_asn1(certificate),
            translate_pyca_cryptography_key_to_asn1(key),
            SimpleCertificateStore(),
        )
        writer = IncrementalPdfFileWriter(io.BytesIO(pdf))
        if edit:
            edit(writer)
        spec = fields.SigFieldSpec(name, box=(50, 200, 250, 250), **field)
        metadata = signers.PdfSignatureMetadata(field_name=name)
        return signers.sign_pdf(writer, metadata, signer=signer, new_field_spec=spec).getvalue()
