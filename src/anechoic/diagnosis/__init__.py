"""Fit competing causes to the difference between a campaign and its model: docs/diagnosis.md.

``search.diagnose`` is the entry, and ``results`` has what it returns. docs/theory-diagnosis.md
explains the method, and names the module of each step.
"""
