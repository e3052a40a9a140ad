"""`otfs net --demo`: ping and TCP between two ends on the virtual radio."""

import random
import time

from ..network.testbed import ADDRESSES, Testbed, require_programs
from .net_running import describe_link
from .transfers import LOSS_STATUS

_PINGS, _COPY_BYTES = 10, 2_000_000


def run_demo() -> int:
    require_programs("ping")
    print("starting two ends, joined only by EVA fading at 1,853 Hz and 15 dB", flush=True)
    with Testbed() as bed:
        print(bed.run_at(0, "ping", "-c", str(_PINGS), "-i", "0.2", ADDRESSES[1]))
        print(f"copying {_COPY_BYTES:,} bytes over TCP", flush=True)
        sender, is_whole = bed.start_copy(random.randbytes(_COPY_BYTES))
        start_s, shown = time.monotonic(), bed.ends[0].latest_json()

        def show_until_done() -> bool:
            nonlocal shown
            if (latest := bed.ends[0].latest_json()) != shown:
                print(describe_link(shown := latest), flush=True)
            return sender.has_ended()

        bed.wait_until(show_until_done)
        if not is_whole():
            print(f"FAILED: the copy did not arrive whole. {sender.errors()[-200:]}")
            return LOSS_STATUS
        rate_mbps = 8e-6 * _COPY_BYTES / (time.monotonic() - start_s)
        print(f"OK: what arrived is identical to what was sent, at {rate_mbps:.2f} Mb/s")
    return 0
