"""Write two days of a made-up flow log, and its hosts: python make_flows.py FOLDER

Each desk reaches the shared services and those of its team, and some reach one more. On the second day, one desk also
reaches the databases, which only servers do, and a new desk arrives.
"""

import csv
import random
import sys
from pathlib import Path

SHARED = ["dns", "mail", "proxy"]
TEAMS = {
    "office": ["files", "print", "intranet"],
    "lab": ["git", "build", "registry"],
    "shop": ["till", "stock", "labels"],
}
DATABASES = ["db-orders", "db-people", "db-ledger"]
DESKS_A_TEAM, SERVERS = 20, 12


def write(path: Path, header: list[str], rows: list[tuple[object, ...]]) -> None:
    with open(path, "w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


if __name__ == "__main__":
    chance, folder = random.Random(0), Path(sys.argv[1])
    zones = dict.fromkeys(SHARED, "shared") | dict.fromkeys(DATABASES, "data")
    reaches = {f"app-{number:02}": [*DATABASES, "dns"] for number in range(SERVERS)}
    zones |= dict.fromkeys(reaches, "data")
    for team, services in TEAMS.items():
        desks = {f"{team}-desk-{number:02}": [*SHARED, *services] for number in range(DESKS_A_TEAM + 1)}
        zones |= dict.fromkeys([*services, *desks], team)
        reaches |= desks
    reaches["shop-desk-03"].append("print")  # odd, but there every day
    address = {
        host: f"10.0.{list(dict.fromkeys(zones.values())).index(zones[host])}.{k}" for k, host in enumerate(zones, 1)
    }
    write(folder / "hosts.csv", ["address", "host", "zone"], [(address[host], host, zones[host]) for host in zones])
    for day in (1, 2):
        today = {host: targets for host, targets in reaches.items() if day == 2 or host != f"lab-desk-{DESKS_A_TEAM}"}
        if day == 2:
            today["office-desk-07"] = [*today["office-desk-07"], *DATABASES[1:]]
        flows = [(address[host], address[to], chance.randrange(200, 90_000)) for host in today for to in today[host]]
        write(folder / f"flows-day{day}.csv", ["src", "dst", "bytes"], flows)
