#!/usr/bin/env bash
# ./dev sanitize [PYTEST ARGUMENTS]: the kernels and blocks under AddressSanitizer and UBSan.
# Only the library is rebuilt, by Clang for its fuzzer; the usual bindings then load that copy.
set -euo pipefail
cd "$(dirname "$0")/.."
build=$PWD/build-sanitize
fuzz_seconds=${OTFS_FUZZ_SECONDS:-60}
fuzzers=(header framing receiver)

mkdir -p "$build"
cmake -S . -B "$build" -G Ninja -DOTFS_SANITIZE=ON -DOTFS_UNITY_BUILD=ON -DCMAKE_BUILD_TYPE=None \
    -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_CXX_COMPILER_LAUNCHER=ccache \
    >"$build/configure.log" 2>&1 || { cat "$build/configure.log"; exit 1; }
ninja -C "$build" -j "${OTFS_JOBS:-$(nproc)}" "${fuzzers[@]/#/fuzz_}"

export UBSAN_OPTIONS=print_stacktrace=1
if [ "$fuzz_seconds" != 0 ]; then
    for target in "${fuzzers[@]}"; do
        # The parsers take thousands of inputs a second, and the receiver a few.
        seconds=$((fuzz_seconds / 10 + 1))
        [ "$target" != receiver ] || seconds=$fuzz_seconds
        mkdir -p "$build/corpus-$target"
        "$build/fuzz_$target" "$build/corpus-$target" -max_total_time="$seconds" -max_len=128 \
            -len_control=0 -timeout=60 -artifact_prefix="$build/" -verbosity=0 -print_funcs=0 \
            -print_final_stats=1
    done
fi

# Python itself leaks by design; the fuzzers above run with the leak check on.
export ASAN_OPTIONS=detect_leaks=0:alloc_dealloc_mismatch=0
export LD_LIBRARY_PATH=$build/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
# The C++ runtime must be there from the start, for the sanitizer to intercept exceptions.
runtime=$(clang++ -print-file-name="libclang_rt.asan-$(uname -m).so")
export LD_PRELOAD="$runtime $(clang++ -print-file-name=libstdc++.so)"
python - "$build/lib" <<'PYTHON'
import sys
from gnuradio import otfs_window
if sys.argv[1] not in open("/proc/self/maps").read():
    sys.exit("sanitize: Python loaded the ordinary library, so the tests would check nothing")
PYTHON
[ $# -gt 0 ] || set -- tests/{waveform,lattice_frames,estimation,detection,sparse_detectors,coding} \
    tests/{channel,condition,link,antennas,chain,blocks,faults} \
    tests/radio/test_{medium,resampler}.py tests/simulation/test_{ofdm,other_waveforms}.py \
    tests/own/test_simulator.py tests/network/test_simulated.py
# Capturing the file descriptors would swallow the report of a fatal error.
exec python -m pytest -q --capture=sys -m "not measures_memory" "$@"
