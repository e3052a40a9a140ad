"""Radar and channel sounding with data bursts, from the samples sent and the samples received."""

from .scene import Scene, Target
from .search import Search
from .sensor import sense
from .sounding import Sounding, sound_channel

__all__ = ["Scene", "Search", "Sounding", "Target", "sense", "sound_channel"]
