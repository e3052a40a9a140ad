"""What Python blocks need of GNU Radio's internals; lib/blocks/scheduler.h is its C++ twin.

GNU Radio holds no reference to the Python half of a block, so `connect(Block(), ...)` would crash.
The count of references to the C++ half tells whether a flowgraph still holds it.
"""

from typing import Any

from .._native import _end_after_error, _owner_count

# By id: each block, and its owner count while it was in no flowgraph.
_connected: dict[int, tuple[Any, int]] = {}


def owner_count(block: Any) -> int:
    return _owner_count(block.gateway)


def keep_while_connected(block: Any, unconnected_owners: int) -> None:
    _connected[id(block)] = (block, unconnected_owners)


def release_disconnected_blocks() -> None:
    for key, (block, unconnected_owners) in list(_connected.items()):
        if owner_count(block) <= unconnected_owners:
            _connected.pop(key, None)


def end_after_error(block: Any) -> None:
    """Make the scheduler notice a block that has failed outside its work."""
    _end_after_error(block.gateway)
