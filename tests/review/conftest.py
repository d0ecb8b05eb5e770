import pytest
from reviews import doubtful_analysis


@pytest.fixture(scope="session")
def analysis(tmp_path_factory):
    return doubtful_analysis(tmp_path_factory.mktemp("review"))
