import pytest

from tests.pipeline.support import PIPELINE, contents
from tests.support import cli


@pytest.fixture(scope="session")
def pipeline(tmp_path_factory):
    path = tmp_path_factory.mktemp("pipeline") / "pipeline.toml"
    path.write_text(PIPELINE)
    return path


@pytest.fixture(scope="session")
def undisturbed(pipeline):
    assert cli("run", pipeline, "--set", f"out={pipeline.parent / 'out'}").code == 0
    return contents(pipeline.parent / "out")
