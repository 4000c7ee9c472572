"""Lists, counts, numbers and ranges in words, for messages, reports and figures."""

from __future__ import annotations

from collections.abc import Iterable


def listed(words: Iterable[str], limit: int | None = None) -> str:
    """'a, b and c', or 'none'. With a ``limit`` of 2, 'a, b and 1 more'."""
    words = list(words) or ["none"]
    if limit is not None and len(words) > limit:
        words = [*words[:limit], f"{len(words) - limit} more"]
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def plural(count: int, noun: str) -> str:
    """'setup' for a count of one, else 'setups'."""
    return noun if count == 1 else f"{noun}s"


def counted(count: int, noun: str) -> str:
    """'1 setup' or '3 setups'."""
    return f"{count} {plural(count, noun)}"


def signed(value: float, decimals: int = 2) -> str:
    """'+1.25', '0.00' or '-1.25', with a typographic minus sign."""
    rounded = round(float(value), decimals) + 0.0  # adding zero turns -0.0 into 0.0
    return f"{rounded:{'+' if rounded else ''}.{decimals}f}".replace("-", "−")


def number(value: float, decimals: int = 3) -> str:
    """'2.5' or '-30', with no trailing zeros and a typographic minus sign."""
    return f"{round(value, decimals) + 0.0:g}".replace("-", "−")


def span(values: Iterable[float], unit: str = "") -> str:
    """'1 to 4 m' for two values, and '1 m' for one."""
    return f"{' to '.join(map(number, values))} {unit}".strip()


def mhz_range(frequency_mhz: Iterable[float], digits: int = 9) -> str:
    """The lowest and highest frequency, to ``digits`` digits: '30 to 200 MHz', or '30 MHz'."""
    values = sorted(frequency_mhz)
    low, high = (f"{value:.{digits}g}" for value in (values[0], values[-1]))
    return f"{low} MHz" if low == high else f"{low} to {high} MHz"


def over_mhz_range(frequency_mhz: Iterable[float]) -> str:
    """'from 30 to 200 MHz', or 'at 30 MHz' if there is only one frequency."""
    extent = mhz_range(frequency_mhz, digits=6)
    return f"from {extent}" if " to " in extent else f"at {extent}"
