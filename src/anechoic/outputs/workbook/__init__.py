"""The Excel workbook beside the report. See docs/workbook.md."""
