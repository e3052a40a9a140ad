"""Radar and channel sounding with data bursts, from the samples sent and the samples received."""

from .scene import Scene, Target
from .search import Search
from .sensor import Sounding, sense, sound

__all__ = ["Scene", "Search", "Sounding", "Target", "sense", "sound"]
