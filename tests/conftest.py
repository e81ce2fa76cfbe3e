import os
import signal
from pathlib import Path

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

matplotlib.use("Agg")

# A shell's background jobs ignore Ctrl-C, and the tests that send it would wait for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Seeded, and without deadlines: the first example of a test may compile a kernel.
settings.register_profile(
    "albp",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("albp")


@pytest.fixture(scope="session")
def benchmarks():
    """The folder of public instances; tests that need it are skipped without it."""
    folder = os.environ.get("ALBP_DATA")
    if not folder or not (Path(folder) / "scholl").is_dir():
        pytest.skip("set ALBP_DATA to the public instances")
    return Path(folder).resolve()
