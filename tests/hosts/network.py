"""Several hosts on one machine. Each has its own address, name, temporary folder and home, and no route out.

A host is a process that holds a network, a mount and a UTS namespace, which nsenter joins. The first host has the
bridge, so nothing changes in the machine's own network. `own` is a folder that differs on each host.
"""

import os
import shutil
import subprocess
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.processes import running

NAMESPACES = ["--net", "--mount", "--uts"]
SUBNET = "10.77.0"


def why_not_allowed():
    if missing := [program for program in ("ip", "unshare", "nsenter", "mount") if not shutil.which(program)]:
        return f"Several hosts need {', '.join(missing)}, from iproute2 and util-linux."
    trial = "ip link add hub type bridge; ip link add one type veth peer name two; mount --bind /etc/hosts /etc/hosts"
    run = subprocess.run(["unshare", *NAMESPACES, "sh", "-ec", trial], capture_output=True, text=True)
    return run.returncode and f"Namespaces are not allowed here: {run.stderr.strip()}"


@dataclass
class Host:
    name: str
    address: str
    pid: int
    disk: Path
    """What this host sees as `own`."""

    def command(self, *words, cwd="/"):
        return ["nsenter", "--target", self.pid, *NAMESPACES, "env", f"--chdir={cwd}", *words]

    def run(self, script):
        subprocess.run(list(map(str, self.command("sh", "-ec", script))), check=True)

    def set_link(self, state):
        self.run(f"ip link set eth0 {state}")


@contextmanager
def running_hosts(folder, names):
    """Yields the hosts by name. On each, `folder / "own"` is private, and the rest of the disk is shared."""
    addresses = {name: f"{SUBNET}.{number}" for number, name in enumerate(names, 1)}
    (folder / "own").mkdir()
    (folder / "hosts").write_text("127.0.0.1 localhost\n" + "".join(f"{addresses[name]} {name}\n" for name in names))
    with ExitStack() as holders:
        hosts = {name: _started(name, addresses[name], folder, holders) for name in names}
        hub = hosts[names[0]]
        hub.run(f"ip link add hub type bridge; ip address add {hub.address}/24 dev hub; ip link set hub up")
        for name in names[1:]:
            host = hosts[name]
            hub.run(f"ip link add {name} type veth peer name eth0 netns {host.pid}; ip link set {name} master hub up")
            host.run(f"ip address add {host.address}/24 dev eth0; ip link set eth0 up")
        yield hosts


def _started(name, address, folder, holders):
    disk = folder / f"disk-of-{name}"
    for private in ("tmp", "home"):
        (disk / private).mkdir(parents=True)
    # It ends when its input closes, so also if the tests are killed.
    holder = holders.enter_context(
        running(["unshare", *NAMESPACES, "sh", "-c", "echo; read _"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    )
    holder.stdout.readline()
    assert os.readlink(f"/proc/{holder.pid}/ns/mnt") != os.readlink("/proc/self/ns/mnt")
    host = Host(name, address, holder.pid, disk)
    host.run(f"hostname {name}; ip link set lo up")
    host.run(f"mount --bind '{folder}/hosts' /etc/hosts; mount --bind '{disk}' '{folder}/own'")
    return host
