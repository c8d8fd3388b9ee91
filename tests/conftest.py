import os
import sys
from importlib.metadata import version

import pytest
from hypothesis import HealthCheck, settings

from graphsumm_core.engines.spark.session import graphframes_coordinates, missing_for_spark, spark_session
from tests.connect import connect_session
from tests.running.pipeline.support import PIPELINE, contents
from tests.support import cli, unavailable

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
os.environ["PYSPARK_PYTHON"] = sys.executable
collect_ignore = [suite for suite in ("services", "hosts") if f"GRAPHSUMM_{suite.upper()}" not in os.environ]


def pytest_addoption(parser):
    parser.addoption("--connect", action="store_true", help="Run only the Spark tests, through Spark Connect.")
    parser.addoption("--slow", action="store_true", help="Run only the long tail, which has most tests on Spark.")


@pytest.hookimpl(tryfirst=True)  # xdist reads the groups in the same hook
def pytest_collection_modifyitems(config, items):
    is_whole_suite = config.args == ["tests"] and not config.getoption("connect")

    def is_wanted(item):
        marks = {mark.name for mark in item.iter_markers()}
        is_long_on_spark = is_whole_suite and "spark" in marks and not marks & {"smoke", "spark3"}
        if ("slow" in marks or is_long_on_spark) != config.getoption("slow"):
            return False
        if "spark3" in marks:
            return version("pyspark").startswith("3.")
        return "spark" in marks and "classic" not in marks if config.getoption("connect") else "connect" not in marks

    config.hook.pytest_deselected(items=[item for item in items if not is_wanted(item)])
    items[:] = filter(is_wanted, items)
    for item in items:
        # In the quick run, only one process starts Spark, and only one compiles a feature's kernels.
        if config.getoption("slow"):
            item.add_marker(pytest.mark.xdist_group(f"{item.path.parent.name}.{item.path.stem}"))
        elif item.get_closest_marker("spark"):
            item.add_marker(pytest.mark.xdist_group("spark"))
        elif "features" in item.path.parts:
            item.add_marker(pytest.mark.xdist_group(item.path.parent.name))


@pytest.fixture(scope="session")
def java():
    if problem := missing_for_spark():
        unavailable(problem)


@pytest.fixture(scope="session")
def spark(java, tmp_path_factory, pytestconfig):
    conf = {
        "spark.jars.packages": graphframes_coordinates(),
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.warehouse.dir": tmp_path_factory.mktemp("warehouse").as_uri(),
        "spark.driver.memory": "2g",
        "spark.ui.enabled": "false",
    }
    if pytestconfig.getoption("connect"):
        with connect_session(tmp_path_factory.mktemp("server"), conf) as session:
            yield session
        return
    session = spark_session("local[2]", conf | {"spark.graphsumm.scratch": str(tmp_path_factory.mktemp("scratch"))})
    yield session
    session.stop()


@pytest.fixture(autouse=True)
def small_text_goes_by_lines(request, monkeypatch):
    """So that the tests of reading take, with their small files, the way that large ones take on Spark."""
    if request.node.get_closest_marker("spark") and request.path.parent.name in ("inputs", "engines"):
        monkeypatch.setattr("graphsumm_core.engines.spark.engine.SMALL_TEXT_BYTES", 0)


@pytest.fixture(params=["embedded", pytest.param("spark", marks=pytest.mark.spark)])
def engine(request):
    """The name of each engine in turn."""
    if request.param == "spark":
        request.getfixturevalue("spark")
    return request.param


@pytest.fixture(scope="session")
def pipeline(tmp_path_factory):
    path = tmp_path_factory.mktemp("pipeline") / "pipeline.toml"
    path.write_text(PIPELINE)
    return path


@pytest.fixture(scope="session")
def undisturbed(pipeline):
    assert cli("run", pipeline, "--set", f"out={pipeline.parent / 'out'}").code == 0
    return contents(pipeline.parent / "out")
