"""How the coupled bands do on the simulated example, as a Markdown table.

python benchmarks/bands.py
"""

import tempfile

import xarray as xr

import anechoic
from anechoic.analysis.bands import Status

PAD_DB = 6


def row(d: xr.Dataset) -> str:
    low, high = d.sel(frequency=slice(None, 69)), d.sel(frequency=slice(100, None))
    inside = (d.coupled_band_lower <= d.residual) & (d.residual <= d.coupled_band_upper)
    caught = high.residual + PAD_DB > high.band_upper.clip(min=high.coupled_band_upper)
    caught &= high.status != Status.MODEL_NOT_VALID
    widths = [
        float((x.coupled_band_upper - x.coupled_band_lower).median() / 2) for x in (low, high)
    ]
    inside, caught = (100 * float(flags.mean()) for flags in (inside, caught))
    return f"{inside:.0f} % | {widths[0]:.1f} dB | {widths[1]:.1f} dB | {caught:.0f} %"


def main() -> None:
    print(
        "| campaign | model | residuals in the coupled band | its median half-width below 70 MHz "
        "| from 100 MHz up | a forgotten 6 dB pad flagged there |\n" + "|---" * 6 + "|"
    )
    with tempfile.TemporaryDirectory() as scratch:
        for campaign in sorted(anechoic.init(scratch).glob("data/campaigns/*")):
            datasets = anechoic.compare(campaign, ["one-bounce", "wave"]).values()
            both = xr.concat([each.drop_dims("resonance") for each in datasets], "setup")
            for model in ("one-bounce", "wave"):
                print(f"| `{campaign.name}` | `{model}` | {row(both.sel(model=model))} |")


if __name__ == "__main__":
    main()
