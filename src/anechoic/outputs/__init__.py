"""Datasets, figures, reports and archives."""
