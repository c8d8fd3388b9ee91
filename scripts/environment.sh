# Sourced by the other scripts. `environment NAME REQUIREMENT...` sets $python to a virtual environment in the
# checkout, and installs into it on first use and whenever pyproject.toml or the requirements change.
root="$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)"

environment() {
    local folder="$root/.venv-$1" wanted
    shift
    python="$folder/bin/python"
    wanted="$(cksum <"$root/pyproject.toml") $root $*"
    [ "$(cat "$folder/installed" 2>/dev/null)" = "$wanted" ] && return
    if ! "${PYTHON:-python3}" -c 'import sys; sys.exit(sys.version_info < (3, 10))' 2>/dev/null; then
        echo "graphsumm needs Python 3.10 or later: put python3 on PATH, or set PYTHON." >&2
        exit 1
    fi
    echo "Installing into $folder. This happens once." >&2
    "${PYTHON:-python3}" -m venv "$folder"
    "$python" -m pip install --quiet --disable-pip-version-check "$@" >&2
    "$python" -m compileall -q "$root/graphsumm_core" >&2
    echo "$wanted" >"$folder/installed"
}
