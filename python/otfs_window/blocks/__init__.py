"""The GNU Radio blocks that are written in Python."""

from .recordings import recording_sink, recording_source
from .transfers import file_receiver, file_sender

__all__ = ["file_receiver", "file_sender", "recording_sink", "recording_source"]
