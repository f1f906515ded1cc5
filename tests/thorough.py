"""What a run leaves out to stay short, unless TIELINE_THOROUGH=1 as in CI.

The three tests that visit every route try a sample there. Of the browser tests, those of the main
path run, and any that the command names.
"""

import os
from zlib import crc32

import pytest

IS_THOROUGH = bool(os.environ.get("TIELINE_THOROUGH"))


def is_sampled(*names):
    """True for a third of all names, and always the same third. In a thorough run, for all."""
    return IS_THOROUGH or crc32(" ".join(names).encode()) % 3 == 0


def skip_side_paths(config, items):
    is_named = config.args_source == pytest.Config.ArgsSource.ARGS
    if IS_THOROUGH or is_named or config.option.keyword or config.option.markexpr:
        return
    for item in items:
        if "chromium" in item.fixturenames and not item.get_closest_marker("main_path"):
            item.add_marker(pytest.mark.skip("a browser test that runs with TIELINE_THOROUGH=1"))
