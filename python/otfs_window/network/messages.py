"""The two-way link's messages, as docs/two-way-protocol.md gives their bytes."""

import struct
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

FORMAT_VERSION = 1
#: A burst header's types: a message that is sent once, and data by the base graph of their code.
CONTROL_TYPE, DATA_TYPES = 1, {1: 2, 2: 3}
SEQUENCE_MODULUS, OFFSET_MODULUS = 1 << 20, 1 << 32
#: How many of the latest sequence numbers a status covers.
STATUS_SPAN = 64

_OPENING = struct.Struct(">BBII")
_STATUS = struct.Struct(">IIQhB")
_FAILURE = struct.Struct(">BBh")
_PIECE = struct.Struct(">II")
_POLL_FLAG = 0x80
_STEPS_PER_DB = 100

PIECE_OVERHEAD_BYTES = _PIECE.size


class Kind(IntEnum):
    HELLO = 0
    OFFER = 1
    SESSION = 2


class Failure(NamedTuple):
    """A message whose header was read, but which has yet to decode."""

    age: int  #: how far its sequence number is before the newest
    redundancy_version: int  #: of the latest transmission heard
    snr_db: float  #: of that transmission


class Piece(NamedTuple):
    """A part of the sender's stream of bytes."""

    offset: int
    data: bytes


@dataclass(frozen=True)
class Status:
    """What one end has heard of the other."""

    next_offset: int  #: every byte before it has arrived
    newest: int  #: the highest sequence number heard, decoded or not
    decoded: int  #: bit i is set if message `newest` − i decoded
    snr_db: float
    failures: tuple[Failure, ...] = ()


@dataclass(frozen=True)
class Message:
    """Only a SESSION message has a status, and it may have pieces too."""

    kind: Kind
    sender_token: int
    receiver_token: int
    poll: bool = False  #: asks for a status at once
    status: Status | None = None
    pieces: tuple[Piece, ...] = ()


def unwrap(number: int, near: int, modulus: int) -> int:
    """The whole number nearest to `near` that equals `number` modulo `modulus`."""
    return near + (number - near + modulus // 2) % modulus - modulus // 2


def _snr_steps(snr_db: float) -> int:
    return round(min(max(snr_db, -300), 300) * _STEPS_PER_DB)


def serialize(message: Message) -> bytes:
    kind = message.kind | _POLL_FLAG * message.poll
    parts = [_OPENING.pack(FORMAT_VERSION, kind, message.sender_token, message.receiver_token)]
    if status := message.status:
        numbers = status.next_offset % OFFSET_MODULUS, status.newest % SEQUENCE_MODULUS
        snr_steps = _snr_steps(status.snr_db)
        parts.append(_STATUS.pack(*numbers, status.decoded, snr_steps, len(status.failures)))
        parts += [_FAILURE.pack(age, rv, _snr_steps(db)) for age, rv, db in status.failures]
    for offset, data in message.pieces:
        parts += [_PIECE.pack(offset % OFFSET_MODULUS, len(data)), data]
    return b"".join(parts)


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._data, self._place = data, 0

    def has_more(self) -> bool:
        return self._place < len(self._data)

    def take(self, count: int) -> bytes:
        if not 0 < count <= len(self._data) - self._place:
            raise ValueError("a field is empty or cut short")
        self._place += count
        return self._data[self._place - count : self._place]

    def fields(self, layout: struct.Struct) -> tuple[int, ...]:
        return layout.unpack(self.take(layout.size))


def _read_snr_db(steps: int) -> float:
    if _snr_steps(steps / _STEPS_PER_DB) != steps:
        raise ValueError("an SNR is out of range")
    return steps / _STEPS_PER_DB


def _read_status(reader: _Reader) -> Status:
    next_offset, newest, decoded, snr_steps, count = reader.fields(_STATUS)
    entries = [reader.fields(_FAILURE) for _ in range(count)]
    if newest >= SEQUENCE_MODULUS or any(age >= STATUS_SPAN or rv > 3 for age, rv, _ in entries):
        raise ValueError("a status is out of range")
    failures = tuple(Failure(age, rv, _read_snr_db(steps)) for age, rv, steps in entries)
    return Status(next_offset, newest, decoded, _read_snr_db(snr_steps), failures)


def parse(data: bytes) -> Message | None:
    """Takes any bytes. None unless they are exactly one message of this version."""
    reader = _Reader(data)
    try:
        version, flags, sender_token, receiver_token = reader.fields(_OPENING)
        kind, status, pieces = Kind(flags & ~_POLL_FLAG), None, []
        if kind == Kind.SESSION:
            status = _read_status(reader)
            while reader.has_more():
                offset, length = reader.fields(_PIECE)
                pieces.append(Piece(offset, reader.take(length)))
    except ValueError:
        return None
    if version != FORMAT_VERSION or reader.has_more() or not sender_token:
        return None
    poll = bool(flags & _POLL_FLAG)
    return Message(kind, sender_token, receiver_token, poll, status, tuple(pieces))
