"""The electromagnetic models. They take and return arrays, and read no file.

Time goes as exp(+jwt). "The report" is Holloway and Kuester's of 1990. Equations that begin with R
or W are those of docs/theory-rays-wires.md.
"""
