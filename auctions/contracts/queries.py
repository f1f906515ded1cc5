from participants.organisations.models import Organisation


def confirmation_key(organisation: Organisation, code: str) -> str:
    """The key of the signed confirmation of a participant or an operator, once it is made."""
    return f"gas-confirmation:{code}:{organisation.pk}"
