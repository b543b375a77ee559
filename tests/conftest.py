import pytest
from hypothesis import HealthCheck, settings

from allocation.packing import warm_up
from tests.support.files import HOMEPAGE
from tests.support.servers import serving

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=150,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_xdist_setupnodes():
    warm_up()  # once, and not in each process that needs the kernels


def pytest_collection_modifyitems(items):
    """The longest files first. Those that wait for servers then leave the cores to the others."""
    first = "test_accessibility", "test_recovery", "test_outages", "system", "browser"
    items.sort(key=lambda item: [part not in item.nodeid.partition("::")[0] for part in first])


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """One `serve`, shared by the tests that do it no harm."""
    # Fuzzing the API would use up the usual limit for the tests that follow.
    settings = {"ALLOCATOR_WORKER_JOBS": 1, "ALLOCATOR_MAX_SUBMISSIONS_PER_MINUTE": 100_000}
    with serving(tmp_path_factory.mktemp("site"), **settings) as running:
        yield running


@pytest.fixture
def quick_comparison(monkeypatch):
    """For tests that run the pipeline hundreds of times, and never read its comparison."""
    monkeypatch.setattr("allocation.pipeline._COMPARISON_EFFORT", 0.002)


@pytest.fixture(scope="session")
def homepage():
    if not HOMEPAGE.is_dir():
        pytest.skip("the Million Dollar Homepage ads are not beside this checkout")
    return HOMEPAGE
