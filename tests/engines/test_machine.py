"""A container's memory is that of its cgroup."""

import pytest

import graphsumm_core as gs
from graphsumm_core.engines import machine
from graphsumm_core.running import runtime
from tests.support import EXAMPLE

MIB = 1 << 20
VERSION_2 = {
    "proc/self/cgroup": "0::/pod/job\n",
    "sys/fs/cgroup/pod/job/memory.max": "max\n",
    "sys/fs/cgroup/pod/memory.max": f"{100 * MIB}\n",
    "sys/fs/cgroup/pod/memory.current": f"{90 * MIB}\n",
    "sys/fs/cgroup/pod/memory.stat": f"anon {60 * MIB}\ninactive_file {20 * MIB}\nactive_file {10 * MIB}\n",
}
VERSION_1 = {  # Docker mounts the container's own group as the top
    "proc/self/cgroup": "5:cpu,cpuacct:/docker/abc\n4:memory:/docker/abc\n0::/\n",
    "sys/fs/cgroup/memory/memory.limit_in_bytes": f"{100 * MIB}\n",
    "sys/fs/cgroup/memory/memory.usage_in_bytes": f"{90 * MIB}\n",
    "sys/fs/cgroup/memory/memory.stat": f"total_inactive_file {30 * MIB}\n",
}


@pytest.fixture
def container(tmp_path, monkeypatch):
    def enter(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        monkeypatch.setattr(machine, "ROOT", tmp_path)

    return enter


@pytest.mark.parametrize("files", [VERSION_1, VERSION_2])
def test_the_limit_counts_and_the_page_cache_is_free(container, files):
    container(files)
    assert machine.usable_memory() == (100 * MIB, 40 * MIB)


def test_without_a_cgroup_the_host_counts(container):
    container({})
    assert machine.usable_memory().total == machine.psutil.virtual_memory().total


def test_a_graph_too_large_for_the_container_needs_spark(container, monkeypatch):
    container(VERSION_2 | {"sys/fs/cgroup/pod/memory.max": f"{60 * MIB}"})
    monkeypatch.setattr(runtime, "missing_for_spark", lambda: "There is no Java.")
    with pytest.raises(gs.InputError, match="needs Spark"):
        gs.summarize(EXAMPLE)
