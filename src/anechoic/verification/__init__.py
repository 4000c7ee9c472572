"""Verify an archive: check its files, and recompute its results. See docs/archive.md."""
