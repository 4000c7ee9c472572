import subprocess
import sys

import typer
from typer.testing import CliRunner

from anechoic.commands.read import read


def test_data_and_account_go_to_separate_streams(write):
    app = typer.Typer()
    app.command()(read)
    path = write("f;A;B\n1,5;1;-40,25\n1;2;-41\n")
    result = CliRunner().invoke(app, [str(path), "--column", "3", "--frequency-unit", "GHz"])
    assert result.stdout == "frequency_hz,value_db\n1000000000,-41\n1500000000,-40.25\n"
    assert "semicolons" in result.stderr
    assert "2 points, 1000 to 1500 MHz" in result.stderr


def test_ordinary_files_load_no_heavy_library(write):
    paths = [
        write("f (MHz),Level (dBµV)\n30,1\n", encoding="cp1252"),
        write("# MHz S DB R 50\n30 1 0 2 0 3 0 4 0\n", "a.s2p"),
    ]
    script = (
        "import sys; from anechoic import read_trace\n"
        "[read_trace(path) for path in sys.argv[1:]]\n"
        "print({'pandas', 'skrf', 'scipy', 'charset_normalizer'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, *paths]).strip() == b"set()"
