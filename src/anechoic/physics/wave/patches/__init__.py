"""Patches, as polarization currents in the solved room that has none.

docs/theory-patches.md derives the method, and (P1), (P2) and so on are its equations. Its last
section lists the modules in the order in which they build on each other.
"""
