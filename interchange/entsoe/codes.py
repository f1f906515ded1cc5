"""Values from ENTSO-E's code lists."""

from enum import StrEnum

FAMILY = "urn:iec62325.351:tc57wg16:"
EIC = "A01"  # the coding scheme
MEGAWATT = "MAW"
MEGAWATT_HOUR = "MWH"
ID_LENGTH = 60


class Role(StrEnum):
    SYSTEM_OPERATOR = "A04"
    CAPACITY_ALLOCATOR = "A07"
    CAPACITY_TRADER = "A29"
    INFORMATION_RECEIVER = "A33"
    RESERVE_ALLOCATOR = "A34"


class Curve(StrEnum):
    FIXED_BLOCKS = "A01"
    VARIABLE_BLOCKS = "A03"
