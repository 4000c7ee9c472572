"""The keys that say how traces were taken.

They may stand in the lab's defaults, the campaign, a band, a setup, or a setup's band. Each of
these overrides the one before.
"""

from __future__ import annotations

from pydantic import Field

from anechoic.lab.values import FileOptions, Source


class Measurement(FileOptions):
    """A setup's traces, and how to turn them into site attenuation."""

    file: Source | None = Field(None, description="Site attenuation, or S21.")

    @property
    def has_data(self) -> bool:
        return self.file is not None
