"""The keys that say how a chamber is judged."""

from __future__ import annotations

from pydantic import Field

from anechoic.lab.spec import Section
from anechoic.lab.values import HeightRange


class Rules(Section):
    """What a complete validation covers. Recalled, not read from the standards."""

    scan_m: HeightRange = Field((1.0, 4.0), description="The receiver's height scan.")


class Validation(Section):
    """How the verdict is reached."""

    rules: Rules = Field(default_factory=Rules, description="What a complete validation covers.")
