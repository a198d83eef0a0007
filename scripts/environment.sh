# Sourced by run and test. `prepare FILE` installs FILE's pins into .venv, unless they are there.

venv=$root/.venv

find_python() {
    for python in python3 python3.11 python3.12 python3.13 python3.14 python; do
        "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && return
    done
    echo "CloneTools needs Python 3.11 or newer."
    return 1
}

prepare() {
    stamp=$venv/installed-$1
    # A virtual environment does not survive a move, so its place counts too.
    wanted=$( (echo "$root" && cat "$root/$1" "$root/requirements.txt" "$root/pyproject.toml") | cksum)
    if [ "$(cat "$stamp" 2>/dev/null)" != "$wanted" ] || [ ! -x "$venv/bin/python" ]; then
        echo "Installing CloneTools into $venv. This takes a minute or two, once."
        if ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
            find_python
            "$python" -m venv --clear "$venv"
        fi
        "$venv/bin/python" -m pip install --quiet --disable-pip-version-check -r "$root/$1" -e "$root"
        echo "$wanted" >"$stamp"
    fi
} >&2 </dev/null
