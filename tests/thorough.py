"""Three tests visit every route, and sample what they try there unless TIELINE_THOROUGH=1."""

import os
from zlib import crc32

IS_THOROUGH = bool(os.environ.get("TIELINE_THOROUGH"))


def is_sampled(*names):
    """True for a third of all names, and always the same third. In a thorough run, for all."""
    return IS_THOROUGH or crc32(" ".join(names).encode()) % 3 == 0
