"""How much memory Spark's processes may take, by its settings and the machines."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from graphsumm_core.basics.errors import InputError
from graphsumm_core.engines.machine import Executor, usable_memory

MIB = 1 << 20
LEAST_OVERHEAD = 384 * MIB
YARN_OVERHEAD_FACTOR = 0.1
KUBERNETES_OVERHEAD_FACTOR = 0.4
"""Spark's default for a Python job."""
IDLE_WORKER_BYTES = 280_000_000
LIBRARY_MAP_BYTES = 600 * MIB
"""The address space of a worker's libraries and threads that is not resident, measured while it compiles."""
ARROW_ARENA_BYTES = 1024 * MIB
"""Arrow's default allocator reserves this at once, if the address space has room for it."""
ARROW_POOL_VARIABLE = "ARROW_DEFAULT_MEMORY_POOL"
ARROW_POOL_SETTING = f"spark.executorEnv.{ARROW_POOL_VARIABLE}"
_IN_A_POD = "spark.kubernetes.submitInDriver"
"""A driver in a pod is started with --deploy-mode client, and has only this mark."""
_ADDRESS_SPACE_REMEDY = "raise spark.executor.pyspark.memory, of which each core's libraries map 600 MiB, or unset it"


class Limit(NamedTuple):
    most: int
    """One process above this cannot run."""
    planned: int
    """For all the processes that run at once. Above this, they count on memory that belongs to others."""
    remedy: str


class MemoryLimits(NamedTuple):
    driver: Limit
    """For its Python."""
    python: Limit
    """For an executor's Python workers."""
    heap: Limit
    """For an executor's JVM."""
    tasks: int
    """How many an executor runs at once."""


def spark_limits(conf: Mapping[str, str], cores: int, driver_heap: int, executor: Executor) -> MemoryLimits:
    master, own_machine = conf.get("spark.master", "local"), usable_memory().total
    in_containers = master.startswith(("yarn", "k8s"))
    is_local = not in_containers and not master.startswith(("local-cluster", "spark:"))
    if is_local:
        executor_cores = cores
    elif in_containers:
        executor_cores = int(conf.get("spark.executor.cores", 1))
    else:  # a standalone executor takes all of its worker's cores by default
        executor_cores = int(conf.get("spark.executor.cores", executor.cores or cores))
    tasks = max(int(executor_cores / float(conf.get("spark.task.cpus", 1))), 1)
    heap = driver_heap if is_local else size_in_bytes(conf.get("spark.executor.memory", "1g"))
    driver = Limit(own_machine, own_machine, "run the driver on a larger machine")
    python = Limit(executor.memory, executor.memory, "use larger machines for the executors")
    if in_containers:
        python = _container(conf, "executor", heap)
        if conf.get("spark.submit.deployMode") == "cluster" or conf.get(_IN_A_POD, "").lower() == "true":
            driver = _container(conf, "driver", driver_heap)
    if (usable := usable_address_space(conf)) is not None:
        python = Limit(usable, usable * tasks, _ADDRESS_SPACE_REMEDY)
        if usable > ARROW_ARENA_BYTES and conf.get(ARROW_POOL_SETTING) != "system":
            python = Limit(usable, (usable - ARROW_ARENA_BYTES) * tasks, f"set {ARROW_POOL_SETTING}=system")
    return MemoryLimits(
        driver, python, Limit(heap, heap, f"raise spark.{'driver' if is_local else 'executor'}.memory"), tasks
    )


def connect_limits(conf: Mapping[str, str], cores: int, executor: Executor) -> MemoryLimits:
    """Our driver is the client, wherever Spark's own runs."""
    if "spark.master" in conf:
        heap = size_in_bytes(conf.get("spark.driver.memory", "1g"))
        return spark_limits({**conf, "spark.submit.deployMode": "client", _IN_A_POD: "false"}, cores, heap, executor)
    return spark_limits({}, 1, executor.memory, executor)  # only the machines are known


def usable_address_space(conf: Mapping[str, str]) -> int | None:
    """What spark.executor.pyspark.memory leaves a Python worker for its data, if that is set.

    Spark divides it among an executor's cores, and limits each worker's address space, not its resident memory.
    """
    allowed = size_in_bytes(conf.get("spark.executor.pyspark.memory", "0"))
    if not allowed:
        return None
    return max(allowed // int(conf.get("spark.executor.cores", 1)) - LIBRARY_MAP_BYTES, 0)


def check_workers_can_start(conf: Mapping[str, str]) -> None:
    """Before the first task, which would die or hang in an import."""
    usable = usable_address_space(conf)
    if usable is not None and usable < IDLE_WORKER_BYTES:
        raise InputError(f"A task's Python has no room to load its libraries. To go on, {_ADDRESS_SPACE_REMEDY}.")


def _container(conf: Mapping[str, str], role: str, heap: int) -> Limit:
    factor = YARN_OVERHEAD_FACTOR
    if conf["spark.master"].startswith("k8s"):
        factor = float(conf.get("spark.kubernetes.memoryOverheadFactor", KUBERNETES_OVERHEAD_FACTOR))
    factor = float(conf.get(f"spark.{role}.memoryOverheadFactor", factor))
    least = size_in_bytes(conf.get(f"spark.{role}.minMemoryOverhead", "0")) or LEAST_OVERHEAD
    overhead = size_in_bytes(conf.get(f"spark.{role}.memoryOverhead", "0")) or max(int(factor * heap), least)
    return Limit(heap + overhead, overhead, f"raise spark.{role}.memoryOverhead")


def size_in_bytes(size: str) -> int:
    """Spark has accepted the setting already. Without a unit it is in MiB."""
    number, unit = re.findall(r"(\d+)\s*([bkmgtp]?)", size.lower())[0]
    return int(number) << 10 * "bkmgtp".index(unit or "m")
