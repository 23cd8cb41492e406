import gc
import os
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import HealthCheck, settings

from deltaglm_core.locale import Message
from deltaglm_core.locale.catalogue import template
from deltaglm_core.server.process import prepare_for_visitors

prepare_for_visitors()  # one thread for the algebra, in every process that a test starts too, and few collections

SHARED = Path(__file__).resolve().parents[2] / "shared"
NO_SHARED = "the real data in ../shared is absent"

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.collect()
    gc.freeze()  # the collector need not go through the libraries again and again


@pytest.fixture(scope="session")
def shared():
    """The folder of real data, studies and R's results."""
    if not (SHARED / "data").is_dir():
        pytest.skip(NO_SHARED)
    return SHARED


@pytest.fixture(autouse=True)
def every_message_exists():
    """A test fails if the code makes a message whose key has no text, even one that nobody words."""
    unknown, make = [], Message.__init__

    def checked(message, key, /, *arguments, **values):
        try:
            template(key, "en")
        except (KeyError, OSError):
            unknown.append(key)
        make(message, key, *arguments, **values)

    with patch.object(Message, "__init__", checked):
        yield unknown
    assert unknown == []


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """In CI, the only excuse for skipping is the absence of the real data."""
    report = yield
    if os.environ.get("CI") and report.skipped and NO_SHARED not in str(report.longrepr):
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr}"
    return report
