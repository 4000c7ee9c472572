"""Does the chamber pass? From the measurement and the ideal site alone. See docs/verdict.md."""

from anechoic.analysis.verdict.decision import FORMAT_VERSION, judge

__all__ = ["FORMAT_VERSION", "judge"]
