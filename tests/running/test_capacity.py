import pytest

from graphsumm_core import InputError
from graphsumm_core.basics.progress import Progress
from graphsumm_core.engines.machine import Executor, usable_memory
from graphsumm_core.engines.memory_limits import check_workers_can_start, connect_limits, spark_limits
from graphsumm_core.graph.build import Size
from graphsumm_core.running.capacity import DRIVER_BYTES_PER_NODE, check_fits
from tests.support import ROOT, python

GIB = 1 << 30
YARN = {"spark.master": "yarn", "spark.submit.deployMode": "cluster", "spark.executor.memory": "4g"}


def check(conf, size, driver_heap=GIB):
    check_fits(
        spark_limits(conf, 2, driver_heap, Executor(64 * GIB, None)), DRIVER_BYTES_PER_NODE, Progress(), Size(*size)
    )


@pytest.mark.parametrize(
    ("conf", "size", "message"),
    [
        (YARN, (10**8, 10**9, 256), "driver's Python .* raise spark.driver.memoryOverhead"),
        (YARN, (10**6, 10**8, 2), "task's Python .* Raise `partitions=`, or raise spark.executor.memoryOverhead"),
        ({"spark.executor.pyspark.memory": "512"}, (10, 10, 1), "To go on, raise spark.executor.pyspark.memory"),
        ({"spark.master": "local[2]"}, (10**6, 10**8, 2), "JVM heap .* raise spark.driver.memory"),
        ({"spark.master": "spark://host:7077"}, (10**6, 10**8, 2), "JVM heap .* raise spark.executor.memory"),
        ({}, (10**6, 10**9, 4), "too many for 4 partition"),
    ],
)
def test_what_cannot_fit_is_refused_with_the_setting_to_change(conf, size, message):
    with pytest.raises(InputError, match=message):
        check(conf, size)


def test_what_fits_only_beside_an_idle_jvm_gets_a_warning(capsys):
    check(YARN, (10**6, 10**7, 4))
    assert "spark.executor.memoryOverhead" in capsys.readouterr().err


def test_the_shipped_settings_fit_the_graph_that_they_name(capsys):
    lines = (ROOT / "conf/cluster.properties").read_text().splitlines()
    conf = dict(line.split() for line in lines if line.startswith("spark."))
    check(YARN | conf, (50_000_000, 10**9, 256))
    assert capsys.readouterr().err == ""


KUBERNETES = {"spark.master": "k8s://https://api", "spark.submit.deployMode": "client", "spark.executor.memory": "10g"}
POD = KUBERNETES | {"spark.kubernetes.submitInDriver": "true"}


def test_a_driver_in_a_pod_has_the_pods_memory():
    large = (10**8, 10**9, 256)
    check(KUBERNETES, large)
    with pytest.raises(InputError, match=r"driver's Python .* raise spark\.driver\.memoryOverhead"):
        check(POD, large)
    assert connect_limits(POD, 2, Executor(GIB, None)).driver.most == usable_memory().total


@pytest.mark.parametrize(
    ("conf", "overhead"),
    [
        ({}, 4 * GIB),
        ({"spark.kubernetes.memoryOverheadFactor": "0.5"}, 5 * GIB),
        ({"spark.kubernetes.memoryOverheadFactor": "0.5", "spark.executor.memoryOverheadFactor": "0.2"}, 2 * GIB),
        ({"spark.executor.minMemoryOverhead": "6g"}, 6 * GIB),
    ],
)
def test_a_pods_overhead(conf, overhead):
    assert spark_limits(POD | conf, 2, GIB, Executor(64 * GIB, None)).python.planned == overhead


@pytest.mark.parametrize(
    ("conf", "seen", "tasks"),
    [({}, 16, 16), ({}, None, 32), ({"spark.executor.cores": "4"}, 4, 4), ({"spark.task.cpus": "2"}, 16, 8)],
)
def test_a_standalone_executor_takes_its_workers_cores(conf, seen, tasks):
    assert spark_limits({"spark.master": "spark://host"} | conf, 32, GIB, Executor(GIB, seen)).tasks == tasks


def test_an_executors_cores_are_read_from_its_command():
    task = "from graphsumm_core.engines.machine import own_executor; print(own_executor().cores)"
    executor = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {task!r}])"
    assert python("-c", executor, "--executor-id", 0, "--cores", 12).stdout == "12\n"


def test_a_limit_on_address_space_must_hold_the_libraries_too():
    """A worker was seen to die at 750 MiB, and to finish a small job at 900."""
    with pytest.raises(InputError, match="no room to load its libraries"):
        check_workers_can_start({"spark.executor.pyspark.memory": "1500m", "spark.executor.cores": "2"})
    check_workers_can_start({"spark.executor.pyspark.memory": "900m"})
    with pytest.raises(InputError, match=r"spark\.executor\.pyspark\.memory"):
        check({"spark.executor.pyspark.memory": "900m"}, (10**5, 3 * 10**6, 1))
