#!/usr/bin/env bash
# Tries every way of installing the committed tree: check_install.sh [ROUTE ...]
# The routes `system` and `deb` install system-wide and remove again: run as root, on a spare machine.
# Where SoapySDR's headers are installed, each route must also bring a working virtual radio.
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
    make_target all
}

# With make, unless CMAKE_GENERATOR names another.
make_target() { quietly cmake --build "$source/build" --target "$1"; }

# A radio opens only in a network namespace of its own, where it can find no real device.
try_virtual_radio() (
    local prefix=$1 driver
    driver=$(find "$prefix/lib" -name libotfs_air.so)
    if [ ! -e /usr/include/SoapySDR ]; then
        [ -z "$driver" ] || { echo "FAILED: $driver is there without SoapySDR"; exit 1; }
        return
    fi
    [ -n "$driver" ] || { echo "FAILED: the virtual radio's driver is not installed"; exit 1; }
    # SoapySDR searches these two by itself.
    [[ $prefix = /usr || $prefix = /usr/local ]] || export SOAPY_SDR_PLUGIN_PATH=${driver%/*}
    otfs air --paced --wait-for-receivers 1 --duration 200 air.sock >air.log 2>&1 &
    local medium=$! radio=(--frequency 2.45e9 --radio-timeout 60) device=driver=otfs_air,air=air.sock
    trap "kill $medium" EXIT
    until [ -S air.sock ]; do sleep 0.1; kill -0 $medium; done
    timeout 200 unshare -rn otfs rx "${radio[@]}" --soapy $device heard.txt >rx.log 2>&1 &
    quietly unshare -rn otfs tx "${radio[@]}" --uhd type=soapy,$device sent.txt
    wait $! || { cat rx.log; echo "FAILED: otfs rx --soapy"; exit 1; }
    cmp sent.txt heard.txt
)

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
    seq 1000 >sent.txt
    quietly otfs loopback --two-way sent.txt
    quietly otfs simulate --preset mobile --packet-bytes 100 --packets 2 --snr 10 --plot curve.png
    quietly grcc -o . "$prefix"/share/gnuradio/examples/otfs_window/*headless*.grc
    quietly python3 ./*.py
    try_virtual_radio "$prefix"
)

require_gone() {
    local left
    left=$(find "$1"/{bin,lib,include,share} -path '*otfs_window*' -o -name otfs -type f -o -name 'libotfs_*')
    [ -z "$left" ] || { echo "FAILED: left behind: $left"; exit 1; }
}

route_system() {
    build -DCMAKE_INSTALL_PREFIX=/usr/local
    quietly ctest --test-dir "$source/build" --output-on-failure
    make_target install
    try_installation /usr/local
    make_target uninstall
    require_gone /usr/local
}

route_private() {
    local prefix=$work/private
    build -DCMAKE_INSTALL_PREFIX="$prefix"
    make_target install
    PYTHONPATH=$(echo "$prefix"/lib/python*/*-packages) \
        GRC_BLOCKS_PATH=$prefix/share/gnuradio/grc/blocks try_installation "$prefix"
    make_target uninstall
    require_gone "$prefix"
}

route_deb() {
    build -DCMAKE_INSTALL_PREFIX=/usr
    make_target package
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
