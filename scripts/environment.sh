# Sourced by run and test. `prepare FILE` installs FILE's pins into .venv, unless they are there.

venv=$root/.venv

# The pins have wheels for these versions alone, and not for their free-threaded builds.
is_supported() {
    "$1" -c 'import sys, sysconfig
sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 14) or bool(sysconfig.get_config_var("Py_GIL_DISABLED")))' 2>/dev/null
}

make_venv() {
    problem="CloneTools needs Python 3.11, 3.12, 3.13 or 3.14, and found none. Newer ones lack wheels for what it uses."
    for python in python3 python3.14 python3.13 python3.12 python3.11 python; do
        if is_supported "$python"; then
            "$python" -m venv --clear "$venv" && return
            problem="$python could not make $venv. On Debian and Ubuntu, install python3-venv."
        fi
    done
    echo "$problem"
    return 1
}

# Python compiles each module as it first imports it. That takes far less than compiling every installed module, but
# the result must be stored, which many container images forbid.
bytecode_was_off=${PYTHONDONTWRITEBYTECODE:-}
unset PYTHONDONTWRITEBYTECODE

install_pins() {
    if command -v uv >/dev/null; then
        uv pip install --quiet --python "$venv/bin/python" -r "$root/$1" -e "$root" && return
        echo "uv could not install it, perhaps because uv does not read pip's settings. Trying pip."
    fi
    "$venv/bin/python" -m pip install --quiet --no-compile --disable-pip-version-check -r "$root/$1" -e "$root"
}

prepare() {
    stamp=$venv/installed-$1
    # A virtual environment does not survive a move, so its place counts too.
    wanted=$( (echo "$root" && cat "$root/$1" "$root/requirements.txt" "$root/pyproject.toml") | cksum)
    if [ "$(cat "$stamp" 2>/dev/null)" != "$wanted" ] || [ ! -x "$venv/bin/python" ]; then
        echo "Installing CloneTools into $venv. This takes about a minute, once."
        if ! is_supported "$venv/bin/python" || ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
            make_venv
        fi
        if ! install_pins "$1"; then
            echo "The installation failed. It needs the package index, and a platform that has wheels: Linux with glibc,"
            echo "or macOS on Apple silicon. Alpine and Intel Macs have none. docs/operations.md has the versions."
            return 1
        fi
        # Outside these scripts nothing would be stored, so import the main modules once here.
        [ -z "$bytecode_was_off" ] || "$venv/bin/python" -P -m clonetools manage help >/dev/null || true
        echo "$wanted" >"$stamp"
    fi
} >&2 </dev/null
