"""What Python blocks need of GNU Radio's internals; lib/blocks/scheduler.h is its C++ twin.

GNU Radio holds no reference to the Python half of a block, so `connect(Block(), ...)` would crash.
The count of references to the C++ half tells whether a flowgraph still holds it.
"""

import contextlib
import weakref
from typing import Any

import pmt

from .._native import _end_after_error, _owner_count

_WAKE = pmt.intern("wake")

# By id: each block, and its owner count while it was in no flowgraph.
_connected: dict[int, tuple[Any, int]] = {}
# The C++ halves of hierarchical blocks whose Python halves are gone: as above, with a message edge.
_orphans: dict[int, tuple[Any, int, str, Any]] = {}


def owner_count(block: Any) -> int:
    return _owner_count(block.gateway)


def keep_while_connected(block: Any, unconnected_owners: int) -> None:
    _connected[id(block)] = (block, unconnected_owners)


def pass_messages_in(outer: Any, port: str, inner: Any) -> None:
    """Give a hierarchical block a message input that leads to the same port of a block inside it.

    That edge makes the C++ half own itself, so it is cut once nothing else refers to the block.
    """
    outer.message_port_register_hier_in(port)
    outer.msg_connect(outer, port, inner, port)
    half = outer.to_basic_block()
    orphan = (half, _owner_count(half), port, inner.gateway)
    weakref.finalize(outer, _orphans.__setitem__, id(half), orphan)


def release_disconnected_blocks() -> None:
    for key, (half, unconnected_owners, port, inner) in _orphans.copy().items():
        if _owner_count(half) <= unconnected_owners and _orphans.pop(key, None) is not None:
            # GNU Radio 3.10 cuts the edge, then fails to find an output port on the inner block.
            with contextlib.suppress(RuntimeError):
                half.primitive_msg_disconnect(half, pmt.intern(port), inner, pmt.intern(port))
            half.disconnect_all()
    half = inner = None
    for key, (block, unconnected_owners) in list(_connected.items()):
        if owner_count(block) <= unconnected_owners:
            _connected.pop(key, None)


def end_after_error(block: Any) -> None:
    """Make the scheduler notice a block that has failed outside its work."""
    _end_after_error(block.gateway)


def prepare_waking(block: Any) -> None:
    """On construction, for `wake`."""
    block.message_port_register_in(_WAKE)
    block.set_msg_handler(_WAKE, lambda _: None)


def wake(block: Any) -> None:
    """From work. A source that returns no items would otherwise sleep for a quarter of a second."""
    block.gateway._post(_WAKE, pmt.PMT_NIL)
