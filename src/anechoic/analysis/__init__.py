"""Residuals, error bands, verdicts and history, as plain arrays."""
