"""The shortcuts change a whole process, so each test starts its own."""

import subprocess
import sys

SHORTCUTS = "from anechoic.pipeline.import_shortcuts import take_for; take_for('draw_figures')\n"

DRAW = """
import hashlib
from anechoic.outputs.figures import style
figure = style.new_figure(2, "Title", simulated=True)
axes = figure.add_axes((0.1, 0.2, 0.8, 0.5), xlabel="Frequency (MHz)")
axes.plot([1, 3, 2], lw=2)[0].set(c="red", ls=":")
axes.grid(lw=2, color="blue")
print(hashlib.sha256(style.png(figure)).hexdigest())
"""


def printed(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True).split()


def test_a_figure_is_the_same_with_the_shortcuts():
    assert printed(SHORTCUTS + DRAW) == printed(DRAW)


def test_numpy_tools_load_only_on_first_use():
    loaded = "print('numpy.testing._private' in sys.modules)\n"
    use = "from numpy.testing import assert_equal; assert_equal(1, 1)\n"
    assert printed(f"{SHORTCUTS}import sys, scipy.sparse\n{loaded}{use}{loaded}") == [
        "False",
        "True",
    ]
