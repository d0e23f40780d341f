"""What the tests and the docstrings' examples share."""

import os
import sys

import pytest

os.environ["MPLBACKEND"] = "Agg"
# What a test finds on standard error must not depend on what is compiled already.
os.environ["_XOM_QUIET"] = "1"


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
