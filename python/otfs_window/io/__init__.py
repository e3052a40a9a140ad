"""Everything that reads or writes a user's file."""

from .layout import Capture
from .link_file import load_link, save_link
from .recording import Recording
from .recording_writer import save_recording

__all__ = ["Capture", "Recording", "load_link", "save_link", "save_recording"]
