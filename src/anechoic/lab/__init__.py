"""Load the YAML files of a lab folder as validated, frozen objects.

``folder.Lab`` is the entry point. A class named ``...Spec`` is the schema of a part of a YAML file,
and its descriptions are published in docs/keys.md. ``Chamber``, ``Antenna`` and ``Campaign`` add
what follows from a spec, such as the tables that it names and the antennas' coordinates.
"""
