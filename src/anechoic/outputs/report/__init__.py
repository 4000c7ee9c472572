"""The validation report: built once, and rendered as HTML and PDF. See docs/report.md."""
