"""A manifest in words, for the terminal, notebooks and the report."""

from typing import Any

from graphsumm_core.storage.manifest import Manifest, manifest_bytes

_NAMES = {
    "self_loops": "self-loops",
    "l1_error": "L1 error",
    "l2_error": "L2 error",
    "nonempty_blocks": "non-empty blocks",
}


def figures(manifest: Manifest) -> list[tuple[str, str]]:
    source = manifest.get("input", {})
    rows = [("nodes", number(manifest["nodes"]))]
    rows.append(("edges", f"{manifest['edges']:,} {'directed' if manifest['directed'] else 'undirected'}"))
    if sides := source.get("sides"):
        rows.append(("sides", f"{printable(sides[0])} (left) links to {printable(sides[1])} (right)"))
    counts = {key: source.get(key) for key in ("repeated_edges", "skipped_rows")} | manifest["metrics"]
    for key, value in counts.items():
        if not isinstance(value, dict | list) and (
            value or key not in ("repeated_edges", "skipped_rows", "self_loops")
        ):
            rows.append((_NAMES.get(key, key.replace("_", " ").replace("l1", "L1")), number(value)))
    if source.get("bytes"):
        rows.append(("bytes in", number(source["bytes"])))
    rows.append(
        ("bytes out", number(sum(size for size, _ in manifest["files"].values()) + len(manifest_bytes(manifest))))
    )
    rows.append(("seconds", f"{sum(manifest['seconds'].values()):.1f}"))
    return rows


def settings_line(manifest: Manifest) -> str:
    given = {key: value for key, value in manifest["parameters"].items() if value is not None}
    return ", ".join(f"{key.replace('_', ' ')} {value}" for key, value in given.items())


def approximation_notice(manifest: Manifest) -> str | None:
    epsilon = manifest["parameters"].get("epsilon")
    if not epsilon:
        return None
    return f"Approximate: each node's neighbours may be wrong in up to {epsilon} x its degree places."


def number(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def printable(label: object) -> str:
    """A label must not steer the terminal."""
    return str(label) if str(label).isprintable() else repr(label)


def percent(part: float, whole: float) -> str:
    """Rounded, but never to 0% or to 100% unless it is exactly that."""
    rounded = f"{part / whole:.0%}" if whole else "0%"
    if rounded == "0%" and part:
        return "under 1%"
    return "over 99%" if rounded == "100%" and part != whole else rounded


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"
