"""Waiting for other threads and processes."""

import time

# Only a hang ever reaches this; no test depends on speed.
PATIENCE_S = 120


def wait_until(condition, pause_s=0.005):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause_s)
