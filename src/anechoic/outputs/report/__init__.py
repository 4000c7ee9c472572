"""The validation report: one content model, set as HTML and as PDF. See docs/report.md."""
