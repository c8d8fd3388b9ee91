import os
import sys

import pytest
from hypothesis import HealthCheck, settings

from graphsumm_core.engines.spark_session import graphframes_coordinates, missing_for_spark, spark_session
from tests.support import unavailable

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
os.environ["PYSPARK_PYTHON"] = sys.executable


@pytest.fixture(scope="session")
def java():
    if problem := missing_for_spark():
        unavailable(problem)


@pytest.fixture(scope="session")
def spark(java, tmp_path_factory):
    conf = {
        "spark.jars.packages": graphframes_coordinates(),
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
        "spark.graphsumm.scratch": str(tmp_path_factory.mktemp("scratch")),
        "spark.driver.memory": "2g",
        "spark.ui.enabled": "false",
    }
    session = spark_session("local[2]", conf)
    yield session
    session.stop()


@pytest.fixture(params=["embedded", pytest.param("spark", marks=pytest.mark.spark)])
def engine(request):
    """The name of each engine in turn."""
    if request.param == "spark":
        request.getfixturevalue("spark")
    return request.param
