"""The place from which release 0.1.0 offered these names."""

from mpegdc.results.transitions import Direction, Flash, Kind, Transition

__all__ = ["Direction", "Flash", "Kind", "Transition"]
