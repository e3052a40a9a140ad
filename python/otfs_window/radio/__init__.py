"""Radios, through UHD and SoapySDR."""

__all__: list[str] = []
