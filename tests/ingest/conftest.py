"""A small lab in which a test writes one campaign and measures it."""

import numpy as np
import pytest
from labs import write_yaml

from anechoic.errors import InputError
from anechoic.lab.folder import Lab
from anechoic.methods.running import measure


class Bench:
    mhz = np.arange(30.0, 201, 5)

    def __init__(self, root):
        self.data = root / "data"
        self.folder = self.data / "campaigns" / "visit"
        self.antenna("bicon")

    @staticmethod
    def sa_db(mhz):
        """About the ideal site's, for ``setup`` and factors of 12 dB/m."""
        return 24 + 15.8 - 25 * np.log10(np.asarray(mhz) / 30)

    def trace(self, name, values, heading="Level (dBuV)", mhz=None, unit="MHz"):
        """``values`` is one column, or a mapping from headings to columns."""
        mhz = self.mhz if mhz is None else mhz
        columns = values if isinstance(values, dict) else {heading: values}
        rows = np.column_stack([mhz, *(np.broadcast_to(c, len(mhz)) for c in columns.values())])
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        head = ",".join([f"Frequency ({unit})", *columns])
        np.savetxt(path, rows, "%.12g", ",", header=head, comments="", encoding="utf-8")
        return name

    def attenuation(self, name="sa.csv", offset_db=0.0, mhz=None):
        mhz = self.mhz if mhz is None else mhz
        return self.trace(name, self.sa_db(mhz) + offset_db, "Site attenuation (dB)", mhz)

    def runs(self):
        """The keys of a direct and a site run that differ by ``sa_db``."""
        return {
            "direct": self.trace("direct.csv", 100),
            "site": self.trace("site.csv", 100 - self.sa_db(self.mhz)),
        }

    def antenna(self, name, **keys):
        if "factors" not in keys:
            keys["factors"] = self.factors(f"{name}.csv", 12, [20, 1000])
        write_yaml(self.data / "antennas" / f"{name}.yaml", keys)
        return name

    def factors(self, name, values, mhz, heading="Antenna factor (dB/m)"):
        self.trace(f"../../antennas/{name}", values, heading, np.array(mhz))
        return name

    @staticmethod
    def setup(name="one", **keys):
        geometry = {"polarization": "h", "tx_m": [0, 0, 1], "rx_m": [3, 0], "scan_m": [1, 4]}
        return {"name": name} | geometry | keys

    def measure(self, *setups, **keys):
        """With no setups, the keys describe a campaign of one."""
        self.folder.mkdir(parents=True, exist_ok=True)
        content = {"chamber": "open-site", "tx_antenna": "bicon", "rx_antenna": "bicon"} | keys
        write_yaml(self.folder / "campaign.yaml", content | {"setups": [*setups] or [self.setup()]})
        return self.reload()

    def reload(self):
        lab = Lab(self.data)
        measured = measure(lab, self.folder)[1]
        self.notices = "\n".join(map(str, measured.notices))
        return measured

    def sweep(self, *setups, **keys):
        (sweep,) = self.measure(*setups, **keys).sweeps
        return sweep

    def reads_true(self, *setups, **keys):
        sweep = self.sweep(*setups, **keys)
        np.testing.assert_allclose(sweep.sa_db, self.sa_db(sweep.frequency_mhz), atol=0.02)
        return sweep

    def errors(self, *setups, **keys):
        with pytest.raises(InputError) as caught:
            self.measure(*setups, **keys)
        return [str(problem) for problem in caught.value.problems]

    def error(self, *setups, **keys):
        (message,) = self.errors(*setups, **keys)
        return message


@pytest.fixture
def bench(tmp_path):
    (tmp_path / "data" / "campaigns" / "visit").mkdir(parents=True)
    return Bench(tmp_path)
