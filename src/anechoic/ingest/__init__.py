"""Turn a campaign's raw files into site attenuation and antenna factors.

``campaign`` is the entry point, and ``measured`` holds the result. For each band of each setup,
``received`` reduces the traces to one level a frequency. ``sweeps`` then subtracts it from the
direct level, and applies ``corrections`` and ``factors``. ``plausibility`` and ``copies`` look for
mistakes. ``draft`` is separate: it writes a first ``campaign.yaml`` for a folder.

An argument named ``keys`` holds the YAML keys that apply to one band of one setup.
"""
