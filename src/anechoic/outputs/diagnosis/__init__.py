"""A diagnosis as JSON and as text. Its figure is in ``outputs.figures.diagnosis``."""

from anechoic.outputs.diagnosis.json_form import as_json, failed_as_json
from anechoic.outputs.diagnosis.text_form import as_text

__all__ = ["as_json", "as_text", "failed_as_json"]
