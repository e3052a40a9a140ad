"""The two-way link: its link layer, and what runs it in simulated and in real time."""

__all__: list[str] = []
