import pytest

from statsmodels_mstest._switching import bootstrap


@pytest.fixture(autouse=True)
def _few_draws(request, monkeypatch):
    """Most tests print a summary, and care nothing for its intervals."""
    if "all_draws" not in request.fixturenames:
        monkeypatch.setattr(bootstrap, "DRAWS", 3)


@pytest.fixture
def all_draws():
    """For a test that needs the whole bootstrap."""
