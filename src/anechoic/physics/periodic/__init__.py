"""The reflection of a real array of pyramids or wedges: see docs/periodic-absorbers.md."""
