"""The worst predicted deviation of each plan in this folder, below 100 MHz."""

from pathlib import Path

import anechoic

for plan in sorted(Path(__file__).parent.glob("campaigns/*/campaign.yaml")):
    room, ideal = (anechoic.predict(plan, m, "30:100:1").nsa_db for m in ("wave", "open-site"))
    deviation = (room - ideal).to_series()
    setup, mhz = worst = deviation.abs().idxmax()
    print(f"{plan.parent.name}: {deviation[worst]:+.1f} dB at {mhz:g} MHz in {setup}")
