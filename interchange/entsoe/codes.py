"""Values from ENTSO-E's code lists."""

from enum import StrEnum

FAMILY = "urn:iec62325.351:tc57wg16:"
EIC = "A01"  # the coding scheme
MEGAWATT = "MAW"
MEGAWATT_HOUR = "MWH"
ACTIVE_POWER = "8716867000016"
YES, NO = "A01", "A02"
ID_LENGTH = 60
MAX_REVISION = 999


class Role(StrEnum):
    SYSTEM_OPERATOR = "A04"
    CAPACITY_ALLOCATOR = "A07"
    CAPACITY_TRADER = "A29"


class Curve(StrEnum):
    FIXED_BLOCKS = "A01"
    VARIABLE_BLOCKS = "A03"


def namespace(part: str, document: str, version: str) -> str:
    """Such as `namespace("3", "bid", "7.1")`, for IEC 62325-451-3."""
    return f"{FAMILY}451-{part}:{document}document:{version.replace('.', ':')}"
