"""A setup's chart: its result and its limits against frequency, drawn from the sheet's cells."""

from __future__ import annotations

from math import floor, log10
from typing import TYPE_CHECKING

from openpyxl.chart import Reference, ScatterChart, Series
from openpyxl.chart.axis import ChartLines
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties

from anechoic.outputs.point_table import PointTable
from anechoic.outputs.workbook.cells import RED

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

BLUE, GREY = "1F5FA8", "D5D8DC"
POINT = 12700  # line widths are in English Metric Units
MOST_POINTS_MARKED = 60


def chart_of(
    sheet: Worksheet, table: PointTable, columns: range, rows: range, mark: str
) -> ScatterChart:
    """``columns`` hold the result and then its limits. The first of ``rows`` has their headings."""
    chart = ScatterChart(scatterStyle="lineMarker", varyColors=False)
    chart.width, chart.height, chart.roundedCorners = 22, 11, False
    chart.title = " · ".join(filter(None, [sheet.title, mark]))
    chart.legend.position = "b"
    frequency = Reference(sheet, 1, rows[1], 1, rows[-1])
    for column in columns:
        values = Reference(sheet, column, rows[0], column, rows[-1])
        series = Series(values, frequency, title_from_data=True)
        is_result = column == columns[0]
        series.smooth = False
        series.graphicalProperties = _line(BLUE if is_result else RED, 1.25)
        series.marker.symbol = "none"
        if not is_result:
            series.graphicalProperties.line.prstDash = "dash"
        elif len(table.frequency_mhz) <= MOST_POINTS_MARKED:
            series.marker.symbol, series.marker.size = "circle", 4
            series.marker.graphicalProperties = GraphicalProperties(solidFill=BLUE)
        chart.series.append(series)

    x, y = chart.x_axis, chart.y_axis
    x.title, y.title, x.axPos = "Frequency (MHz)", table.result.heading, "b"
    for axis in (x, y):
        axis.delete, axis.crosses = False, "min"
        axis.number_format = "General"
        axis.numFmt.sourceLinked = False
        axis.majorGridlines = ChartLines(_line(GREY, 0.5))
    for title in (chart.title, x.title, y.title):
        title.overlay = False
    low_mhz, high_mhz = table.frequency_mhz[[0, -1]].tolist()
    if high_mhz > 20 * low_mhz:  # Excel labels a logarithmic axis in decades from its start
        x.scaling.logBase, x.scaling.min, x.scaling.max = 10, 10 ** floor(log10(low_mhz)), high_mhz
        x.minorGridlines = ChartLines(_line(GREY, 0.25))
    return chart


def _line(colour: str, width_pt: float) -> GraphicalProperties:
    return GraphicalProperties(ln=LineProperties(solidFill=colour, w=round(width_pt * POINT)))
