#!/usr/bin/env bash
# Tries every way of installing the committed tree: check_install.sh [ROUTE ...]
# The routes `system` and `deb` install system-wide and remove again: run as root, on a spare machine.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
python=${OTFS_SYSTEM_PYTHON:-/usr/bin/python3}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
source=$work/source
# Every route compiles the same code.
export CMAKE_CXX_COMPILER_LAUNCHER=ccache CCACHE_BASEDIR=$(dirname "$work") CCACHE_NOHASHDIR=1
export CMAKE_BUILD_PARALLEL_LEVEL=${OTFS_JOBS:-$(nproc)}
unset PYTHONPATH GRC_BLOCKS_PATH
git clone -q "$root" "$source"

quietly() { "$@" >"$work/log" 2>&1 || { tail -40 "$work/log"; echo "FAILED: $*"; exit 1; }; }

build() {
    quietly cmake -S "$source" -B "$source/build" "$@"
    quietly make -C "$source/build" -j "$CMAKE_BUILD_PARALLEL_LEVEL"
}

# With the whole checkout out of reach, and an empty HOME.
try_installation() (
    local prefix=$1
    mv "$source" "$work/hidden"
    trap 'mv "$work/hidden" "$source"' EXIT
    export HOME PATH=$prefix/bin:/usr/bin:/bin
    HOME=$(mktemp -d -p "$work")
    cd "$HOME"
    quietly otfs loopback
    quietly otfs doctor
    quietly grcc -o . "$prefix"/share/gnuradio/examples/otfs_window/*headless*.grc
    quietly python3 ./*.py
)

require_gone() {
    local left
    left=$(find "$1"/{bin,lib,include,share} -path '*otfs_window*' -o -name otfs -type f)
    [ -z "$left" ] || { echo "FAILED: left behind: $left"; exit 1; }
}

route_system() {
    build -DCMAKE_INSTALL_PREFIX=/usr/local
    quietly ctest --test-dir "$source/build" --output-on-failure
    quietly make -C "$source/build" install
    try_installation /usr/local
    quietly make -C "$source/build" uninstall
    require_gone /usr/local
}

route_private() {
    local prefix=$work/private
    build -DCMAKE_INSTALL_PREFIX="$prefix"
    quietly make -C "$source/build" install
    PYTHONPATH=$(echo "$prefix"/lib/python*/*-packages) \
        GRC_BLOCKS_PATH=$prefix/share/gnuradio/grc/blocks try_installation "$prefix"
    quietly make -C "$source/build" uninstall
    require_gone "$prefix"
}

route_deb() {
    build -DCMAKE_INSTALL_PREFIX=/usr
    quietly make -C "$source/build" package
    quietly apt-get install -y "$source"/build/*.deb
    try_installation /usr
    quietly apt-get remove -y gr-otfs-window
    require_gone /usr
}

try_pip() {
    local venv=$work/venv
    "$python" -m venv --clear --system-site-packages "$venv"
    quietly "$venv/bin/pip" install "$1"
    quietly "$venv/bin/otfs" register
    try_installation "$venv"
}

route_wheel() {
    "$python" -m venv "$work/builder"
    quietly "$work/builder/bin/pip" wheel --no-deps -w "$work/dist" "$source"
    try_pip "$work"/dist/*.whl
}

route_git() { try_pip "git+file://$source"; }

[ $# -gt 0 ] || set -- system private deb wheel git
for route in "$@"; do
    "route_$route"
    echo "ok: $route"
done
