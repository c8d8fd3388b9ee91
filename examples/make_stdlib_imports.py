"""Write the import graph of the running Python's standard library: python make_stdlib_imports.py > FILE.csv"""

import ast
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path

LEFT_OUT = {"site-packages", "test", "tests", "idle_test", "__pycache__"}


def modules(root: Path) -> dict[str, Path]:
    files = {path: path.relative_to(root).with_suffix("").parts for path in sorted(root.rglob("*.py"))}
    return {
        ".".join(parts).removesuffix(".__init__"): path
        for path, parts in files.items()
        if not LEFT_OUT & set(parts) and all(part.isidentifier() for part in parts)
    }


def imported_names(module: str, path: Path) -> Iterator[str]:
    package = module.split(".") if path.name == "__init__.py" else module.split(".")[:-1]
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parents = package[: len(package) - node.level + 1] if node.level else []
            origin = ".".join(filter(None, [*parents, node.module]))
            yield from (origin, *(f"{origin}.{alias.name}" for alias in node.names))


if __name__ == "__main__":
    found = modules(Path(sysconfig.get_path("stdlib")))
    print("source,target")
    for module, path in found.items():
        for name in sorted(set(imported_names(module, path)) - {module}):
            if name in found or name in sys.stdlib_module_names:
                print(f"{module},{name}")
