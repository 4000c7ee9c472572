"""Reading a trace, against ``pandas.read_csv`` on its clean form: python benchmarks/read.py"""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

from anechoic.readers.api import read_trace

HEAD = "Frequency (Hz),Level (dBuV)\n"
RECEIVER = "Type;ESR-7;\r\nTRACE 1:\r\nx-Unit;Hz;\r\ny-Unit;dBµV;\r\nValues;{count};\r\n"
# Name: header, row, footer, decimal mark, encoding.
FORMS = {
    "clean CSV": (HEAD, "{},{}\n", "", ".", "utf-8"),
    "R&S, decimal comma, Latin-1": (RECEIVER, "{};{};\r\n", "", ",", "latin-1"),
    "tabs, UTF-16": (HEAD.replace(",", "\t"), "{}\t{}\r\n", "", ".", "utf-16"),
    "BEGIN and END": ("!CSV A.01.01\nBEGIN CH1_DATA\n" + HEAD, "{},{}\n", "END\n", ".", "utf-8"),
    "unit cells": ("Trace1,\nFreq,,Amp,,\n", "{},Hz, {}, dBm,\n", "", ".", "utf-8"),
    "Touchstone, one port": ("# Hz S DB R 50\n", "{} {} 0\n", "", ".", "utf-8"),
}


def write(folder, form, count):
    header, row, footer, mark, encoding = FORMS[form]
    hertz = np.linspace(30e6, 1e9, count).round().astype(int).tolist()
    level = np.random.default_rng(1).normal(40, 10, count).tolist()
    rows = "".join(row.format(f, f"{v:.4f}") for f, v in zip(hertz, level, strict=True))
    path = Path(folder) / f"{list(FORMS).index(form)}-{count}.txt"
    text = header.format(count=count) + rows.replace(".", mark) + footer
    path.write_bytes(text.encode(encoding))
    assert len(read_trace(path).value_db) == count
    return path


def best_ms(*calls, repeats=9):
    """The least CPU time of each call, taken in turns so that all meet the same load."""
    times = np.empty((repeats, len(calls)))
    for turn in times:
        for k, (function, path) in enumerate(calls):
            start = time.process_time()
            function(path)
            turn[k] = time.process_time() - start
    return 1e3 * times.min(axis=0)


def main():
    with tempfile.TemporaryDirectory() as folder:
        clean = write(folder, "clean CSV", 100_001)
        print(f"{'100,001 points':30}{'ms':>8}{'pandas ms':>11}{'ratio':>7}")
        for form in FORMS:
            ours, peer = best_ms((read_trace, write(folder, form, 100_001)), (pd.read_csv, clean))
            print(f"{form:30}{ours:8.1f}{peer:11.1f}{ours / peer:7.2f}")
        print(f"\n{'points':>9}{'ms':>9}{'us a point':>12}{'peak bytes a point':>20}")
        for count in (25, 1601, 10_001, 100_001, 1_000_001):
            path = write(folder, "clean CSV", count)
            (ms,) = best_ms((read_trace, path), repeats=3)
            tracemalloc.start()
            read_trace(path)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            print(f"{count:9}{ms:9.1f}{1e3 * ms / count:12.2f}{peak / count:20.0f}")


if __name__ == "__main__":
    main()
