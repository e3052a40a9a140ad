"""Why a capture does not decode: the work behind `otfs inspect`."""

__all__: list[str] = []
