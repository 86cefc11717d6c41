import pytest

from .samples import PROBLEMS, sample_of


@pytest.fixture(params=PROBLEMS)
def sample(request):
    return sample_of(request.param)
