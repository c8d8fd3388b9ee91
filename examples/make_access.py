"""Write a made-up access table and its users: python make_access.py FOLDER

Each user gets the permissions of all staff, of a department and of a job in it. A few grants are then spoiled.
"""

import csv
import random
import sys
from pathlib import Path

STAFF = ["mail:use", "wiki:read", "vpn:connect"]
DEPARTMENTS = {
    "finance": ("ledger", "invoices", ["clerk", "controller"]),
    "people": ("payroll", "hiring", ["recruiter", "partner"]),
    "sales": ("crm", "quotes", ["representative", "planner"]),
    "engineering": ("code", "servers", ["developer", "operator"]),
}
SHARED_ACTIONS, JOB_ACTIONS = ["read", "search", "comment"], ["write", "approve", "export", "delete"]
USERS = 160


def permissions_of(department: str, job: str) -> set[str]:
    *systems, jobs = DEPARTMENTS[department]
    shared = {f"{system}:{action}" for system in systems for action in SHARED_ACTIONS}
    return {*STAFF, *shared, *(f"{systems[jobs.index(job)]}:{action}" for action in JOB_ACTIONS)}


def write(path: Path, header: list[str], rows: list[tuple[str, ...]]) -> None:
    with open(path, "w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


if __name__ == "__main__":
    chance, users = random.Random(0), []
    for number in range(USERS):
        department = chance.choice(list(DEPARTMENTS))
        users.append((f"user{number:03}", department, chance.choice(DEPARTMENTS[department][2])))
    held = {user: permissions_of(department, job) for user, department, job in users}
    first = {job: [user for user, _, own in users if own == job] for _, _, job in users}
    held[first["representative"][0]].add("payroll:export")  # a stray grant
    held[first["developer"][0]].add("ledger:approve")  # another
    held[first["planner"][0]] |= {"servers:write", "servers:delete", "code:read"}  # left over from an earlier job
    held[first["clerk"][0]].remove("ledger:write")  # forgotten
    folder = Path(sys.argv[1])
    write(folder / "grants.csv", ["user", "permission"], [(user, one) for user in held for one in sorted(held[user])])
    write(folder / "users.csv", ["user", "department", "job"], users)
