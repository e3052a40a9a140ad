"""A Linux TUN device, which vanishes with its address and route when it is closed."""

import errno
import fcntl
import ipaddress
import os
import re
import select
import socket
import struct

from .._checks import require_range
from .._tables import LARGEST_PAYLOAD_BYTES

# From linux/if_tun.h, if.h, sockios.h, netlink.h, rtnetlink.h and if_link.h.
_TUNSETIFF, _IFF_TUN, _IFF_NO_PI, _IFF_TUN_EXCL = 0x400454CA, 0x1, 0x1000, 0x8000
_SIOCGIFFLAGS, _SIOCSIFFLAGS, _IFF_UP = 0x8913, 0x8914, 0x1
_SIOCSIFADDR, _SIOCSIFNETMASK, _SIOCSIFMTU = 0x8916, 0x891C, 0x8922
_RTM_SETLINK, _NLM_F_REQUEST, _NLM_F_ACK, _IFLA_TXQLEN = 19, 0x1, 0x4, 13
_REQUEST = struct.Struct("16s24s")

_CLONE_DEVICE = "/dev/net/tun"
_SMALLEST_MTU = 68
# About one round trip of `mobile`: enough for TCP to fill the link, where the usual 500 would
# hold a packet for seconds.
_QUEUE_PACKETS = 32
_PERMISSION_CURE = (
    "making a network device needs CAP_NET_ADMIN and access to /dev/net/tun: run this with sudo, "
    "or in a container with --cap-add NET_ADMIN --device /dev/net/tun"
)


def _require_unused(network: ipaddress.IPv4Network) -> None:
    """A route into another interface's network would take its traffic."""
    with open("/proc/net/route") as table:
        for name, destination, *_, mask, _, _, _ in map(str.split, list(table)[1:]):
            first, netmask = (socket.ntohl(int(number, 16)) for number in (destination, mask))
            routed = ipaddress.IPv4Network((first, netmask.bit_count()), strict=False)
            # A default route, whole or in two halves, overlaps everything.
            if routed.prefixlen > 1 and routed.overlaps(network):
                raise ValueError(f"{network} overlaps {routed}, which {name} has; choose another")


def _set_queue_length(name: str, packets: int) -> None:
    """By netlink, as `ip link` does it: the ioctl is not offered inside a user namespace."""
    interface = struct.pack("BxHiII", socket.AF_UNSPEC, 0, socket.if_nametoindex(name), 0, 0)
    body = interface + struct.pack("HHI", 8, _IFLA_TXQLEN, packets)
    header = struct.pack("IHHII", 16 + len(body), _RTM_SETLINK, _NLM_F_REQUEST | _NLM_F_ACK, 1, 0)
    with socket.socket(socket.AF_NETLINK, socket.SOCK_RAW, socket.NETLINK_ROUTE) as kernel:
        kernel.send(header + body)
        (status,) = struct.unpack_from("i", kernel.recv(4096), len(header))
    if status:
        raise OSError(-status, os.strerror(-status))


class TunDevice:
    """Use it in a `with` statement. A name with %d gets the first free number."""

    def __init__(self, name: str, address: ipaddress.IPv4Interface, mtu: int) -> None:
        if not re.fullmatch(r"[\w.-]+(%d)?", name, re.ASCII) or len(name) > 15:
            raise ValueError(f"an interface's name is 1 to 15 letters and digits; got {name!r}")
        require_range("the MTU", mtu, _SMALLEST_MTU, LARGEST_PAYLOAD_BYTES)
        _require_unused(address.network)
        self.name, self._descriptor = name, -1
        try:
            self._descriptor = os.open(_CLONE_DEVICE, os.O_RDWR | os.O_NONBLOCK)
            flags = struct.pack("H", _IFF_TUN | _IFF_NO_PI | _IFF_TUN_EXCL)
            made = _REQUEST.unpack(self._ask(self._descriptor, _TUNSETIFF, flags))[0]
            self.name = made.rstrip(b"\0").decode()
            self._configure(address, mtu)
        except OSError as error:
            self.close()
            missing = f"there is no {_CLONE_DEVICE}: run `modprobe tun`, or give a container it"
            causes = {
                errno.EPERM: _PERMISSION_CURE,
                errno.EACCES: _PERMISSION_CURE,
                errno.ENOENT: missing,
                errno.ENODEV: missing,
                errno.EBUSY: f"an interface named {name} exists already; choose another name",
            }
            cause = causes.get(error.errno or 0, f"cannot set up {name}: {error.strerror}")
            raise OSError(error.errno, cause) from None
        self._readable = select.poll()
        self._readable.register(self._descriptor, select.POLLIN)

    def _ask(self, target: int | socket.socket, request: int, value: bytes = b"") -> bytes:
        return fcntl.ioctl(target, request, _REQUEST.pack(self.name.encode(), value))

    def _configure(self, address: ipaddress.IPv4Interface, mtu: int) -> None:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as control:
            for request, value in ((_SIOCSIFADDR, address.ip), (_SIOCSIFNETMASK, address.netmask)):
                self._ask(control, request, struct.pack("HH4s", socket.AF_INET, 0, value.packed))
            self._ask(control, _SIOCSIFMTU, struct.pack("i", mtu))
            _set_queue_length(self.name, _QUEUE_PACKETS)
            (flags,) = struct.unpack_from("H", self._ask(control, _SIOCGIFFLAGS), 16)
            self._ask(control, _SIOCSIFFLAGS, struct.pack("H", flags | _IFF_UP))

    def read(self, timeout_s: float) -> bytes | None:
        """The next packet that the system wants sent, or None if there was none in time."""
        try:
            ready = self._readable.poll(1e3 * timeout_s)
            return os.read(self._descriptor, LARGEST_PAYLOAD_BYTES) if ready else None
        except BlockingIOError:
            return None
        except OSError as error:
            raise OSError(error.errno, f"the interface {self.name} has been removed") from None

    def write(self, packet: bytes) -> bool:
        """False if the system refuses it: it is not IP, or the interface is down."""
        try:
            os.write(self._descriptor, packet)
        except OSError:
            return False
        return True

    def close(self) -> None:
        if self._descriptor >= 0:
            os.close(self._descriptor)
            self._descriptor = -1

    def __enter__(self) -> "TunDevice":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
