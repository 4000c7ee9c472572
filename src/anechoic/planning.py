"""Chambers and setups as Python objects, to try out a room without writing files.

The keyword arguments go through the same schemas as the YAML files, so the two cannot differ.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from anechoic import api, prediction
from anechoic.errors import InputError, refuse
from anechoic.lab.antenna import Antenna, AntennaSpec, build_antenna
from anechoic.lab.arguments import HasKeys, as_document, validated
from anechoic.lab.campaign import Campaign, build_setups
from anechoic.lab.campaign_spec import CampaignSpec, LabSpec, SetupSpec
from anechoic.lab.chamber import ChamberSpec, build_chamber
from anechoic.lab.spec import Spec, suggestion
from anechoic.lab.yaml_file import Location, YamlDocument, read_yaml

if TYPE_CHECKING:
    import xarray as xr

FilePath = str | os.PathLike[str]


class _Keys(HasKeys):
    """An unchangeable object that is described by the keys of a YAML file."""

    _spec: Spec

    def to_dict(self) -> dict[str, Any]:
        """Return the keys that were given, in their full form and with files as absolute paths."""
        return self._spec.model_dump(exclude_unset=True)

    def replace(self, **changes: Any) -> Self:
        """Return a copy with other values for some keys.

        Parameters
        ----------
        **changes
            Each replaces the whole value of its key. ``None`` removes the key.

        Raises
        ------
        InputError
            If the result is not valid.
        """
        return type(self)(**self.to_dict() | changes)

    def __getattr__(self, key: str) -> Any:
        """A key's value, or its default, such as ``chamber.width_m``."""
        if key.startswith("_") or key not in type(self._spec).model_fields:
            raise AttributeError(f"'{type(self).__name__}' has no key or attribute '{key}'")
        return self.to_dict().get(key, self._spec.model_dump(include={key})[key])

    def __setattr__(self, key: str, value: Any) -> None:
        if not key.startswith("_"):
            raise AttributeError(f"'{key}' cannot be set. Make a copy with replace({key}=...)")
        super().__setattr__(key, value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Keys) and self._spec == other._spec

    def __repr__(self) -> str:
        keys = ", ".join(f"{key}={value!r}" for key, value in self.to_dict().items())
        return f"{type(self).__name__}({keys})"


class Setup(_Keys):
    """The polarization and the places of two antennas.

    Parameters
    ----------
    **keys
        The keys of an entry under ``setups`` in ``campaign.yaml``. Give ``polarization``, and
        either ``position`` and ``height_m`` in the chamber's test volume, or the coordinates
        ``tx_m`` and ``rx_m``, with ``scan_m`` for a height scan. Lengths are in metres, from the
        centre of the floor.

    Raises
    ------
    InputError
        If a key is unknown or missing, or a value cannot be used.

    Examples
    --------
    >>> front = Setup(polarization="horizontal", position="front", height_m=1)
    >>> scan = Setup(polarization="vertical", tx_m=[-1.5, 0, 1], rx_m=[1.5, 0], scan_m=[1, 4])
    """

    def __init__(self, **keys: Any) -> None:
        self._spec = validated(SetupSpec, as_document("Setup", keys))


class Chamber(_Keys):
    """A shielded room and its lining.

    Parameters
    ----------
    **keys
        The keys of a chamber's YAML file. ``length_m``, ``width_m`` and ``height_m`` are the
        shield's size in metres. The models of the walls need ``absorber``, and setups that are
        given by ``position`` need ``test_volume``. A material may also be a complex number, such
        as ``3 - 2j``. ``patches`` is a list of mappings, one for each door or other rectangle with
        a lining of its own. Files are relative to the current folder.

    Raises
    ------
    InputError
        If a key is unknown or missing, a value cannot be used, or a table cannot be read.

    Examples
    --------
    >>> foam = {"type": "pyramid", "taper_m": 1.0, "period_m": 0, "permittivity": 2 - 1j}
    >>> chamber = Chamber(length_m=9, width_m=6, height_m=5.5, absorber=foam)
    >>> chamber.replace(width_m=7).width_m
    7.0
    """

    def __init__(self, **keys: Any) -> None:
        self._load(as_document("Chamber", keys))

    @classmethod
    def read(cls, path: FilePath) -> Self:
        """Read a chamber's YAML file.

        Parameters
        ----------
        path
            The file, such as ``data/chambers/room-1.yaml``. It need not be in a lab folder.

        Raises
        ------
        InputError
            If the file is missing or has a problem.
        """
        chamber = cls.__new__(cls)
        chamber._load(read_yaml(Path(path).expanduser()))
        return chamber

    def _load(self, document: YamlDocument) -> None:
        self._spec = spec = validated(ChamberSpec, document)
        chamber = build_chamber(document.path.stem, spec, document)
        self._chamber = replace(chamber, notices=(*document.notices, *chamber.notices))

    def predict(
        self,
        setups: Setup | Iterable[Setup],
        model: str,
        mhz: str | float | Sequence[float],
        *,
        antennas: Mapping[str, FilePath | Mapping[str, Any]] | None = None,
        lab: Mapping[str, Any] | None = None,
        deviation: bool = False,
    ) -> xr.Dataset:
        """Predict the normalized site attenuation of setups in this chamber.

        Parameters
        ----------
        setups
            One setup or several.
        model
            A model's name, such as ``"wave"``. ``"open-site"`` gives the ideal site.
        mhz
            The frequencies in MHz: numbers, or text such as ``"30,35,40"`` or ``"30:100:5"``.
        antennas
            For each name that a setup gives as ``tx_antenna`` or ``rx_antenna``: the antenna's
            YAML file, or its keys. A setup that names no antennas has point dipoles.
        lab
            The keys of ``lab.yaml``, such as ``{"wave": {"crossover_mhz": 80}}``.
        deviation
            Whether to add ``deviation_db``, which is ``nsa_db`` less that of the ideal site.

        Returns
        -------
        xarray.Dataset
            ``nsa_db`` and ``coupling_db`` by setup and frequency, as from `anechoic.predict`.

        Raises
        ------
        InputError
            If an antenna stands outside the room, or the model cannot run on this lining.

        Warns
        -----
        UserWarning
            For each notice, such as where the model does not hold.
        """
        prediction.check_model_name(model)
        frequency_mhz = prediction.parse_frequencies(mhz)
        campaign = self._campaign(setups, antennas or {}, lab or {})
        result = prediction.predict_campaign(campaign, model, frequency_mhz, deviation)
        return api.as_dataset(result, model)

    def _campaign(
        self, setups: Any, antennas: Mapping[str, Any], lab: Mapping[str, Any]
    ) -> Campaign:
        """A campaign with no data, as if it had been read from a lab folder."""
        setups = [setups] if isinstance(setups, Setup | Mapping) else setups
        document = as_document("Chamber.predict", {"chamber": self._chamber.name, "setups": setups})
        own = validated(CampaignSpec, document)
        settings = validated(LabSpec, as_document("lab", lab))
        spec = own.overridden_by(settings.defaults, own)
        known = {name: _antenna(name, given) for name, given in antennas.items()}

        def antenna(name: str, location: Location) -> Antenna:
            if name not in known:
                remedy = suggestion(name, known) or "Pass its file or its keys in 'antennas'"
                what = f"There is no antenna '{name}'"
                raise refuse(document.path, document.place(location), what, remedy)
            return known[name]

        campaign = Campaign(
            name="prediction",
            spec=spec,
            lab=settings,
            document=document,
            chamber=self._chamber,
            file_names={},
        )
        placed, problems = build_setups(campaign, antenna)
        if problems:
            raise InputError(*problems)
        return replace(campaign, setups=placed)


def _antenna(name: str, given: FilePath | Mapping[str, Any]) -> Antenna:
    if isinstance(given, str | os.PathLike):
        document = read_yaml(Path(given).expanduser())
    else:
        document = as_document(f"antenna '{name}'", given)
    antenna = build_antenna(name, validated(AntennaSpec, document), document)
    return replace(antenna, notices=(*document.notices, *antenna.notices))
