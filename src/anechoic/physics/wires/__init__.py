"""Dipoles and biconicals by a thin-wire moment method, alone and as a pair on the ideal site."""

from anechoic.physics.wires.antennas import Biconical, Dipole, Wires
from anechoic.physics.wires.extent import half_length_m, usable
from anechoic.physics.wires.radiator import antenna_factor_db
from anechoic.physics.wires.site import pair_nsa_db

__all__ = [
    "Biconical",
    "Dipole",
    "Wires",
    "antenna_factor_db",
    "half_length_m",
    "pair_nsa_db",
    "usable",
]
