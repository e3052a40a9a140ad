"""Radios, through UHD and SoapySDR."""

from .sample_rates import match_sample_rate

__all__ = ["match_sample_rate"]
