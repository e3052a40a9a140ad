"""Agreeing on a session, so that either end may restart and nothing old is taken for new."""

import random

from .messages import Kind, Message


class Handshake:
    """A session is a pair of random tokens, one from each end.

    An end joins one only when it hears its spare token echoed. It draws a new spare each time, so
    an echo proves that the other end has spoken since. A late or repeated message can therefore
    cause an offer, but never a change of session.
    """

    def __init__(self, generator: random.Random) -> None:
        self._generator = generator
        self._spare = self._draw()
        self.own = self.peer = 0  #: both are 0 without a session
        self._offer_to = 0

    def _draw(self) -> int:
        return self._generator.randrange(1, 1 << 32)

    @property
    def owes_offer(self) -> bool:
        return bool(self._offer_to)

    def is_current(self, message: Message) -> bool:
        return (message.sender_token, message.receiver_token) == (self.peer, self.own)

    def hear(self, message: Message) -> bool:
        """Returns whether it begins a new session."""
        sender, echo = message.sender_token, message.receiver_token
        if sender in (self.own, self._spare):
            return False
        if echo == self._spare:
            self.own, self.peer, self._spare, self._offer_to = echo, sender, self._draw(), 0
            return True
        meant_for_another = message.kind == Kind.OFFER and echo != self.own
        if sender != self.peer and not meant_for_another:
            self._offer_to = sender
        return False

    def leave(self) -> None:
        self.own = self.peer = self._offer_to = 0
        self._spare = self._draw()

    def take_greeting(self) -> Message:
        """The offer that is owed, or else a hello."""
        echo, self._offer_to = self._offer_to, 0
        return Message(Kind.OFFER if echo else Kind.HELLO, self._spare, echo)
