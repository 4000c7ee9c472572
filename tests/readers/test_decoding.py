import os

import pytest

from anechoic.errors import InputError
from anechoic.readers import text
from anechoic.readers.text import read_text

WESTERN = "name: Größe à côté\nunit: dBµV\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(write, encoding, end):
    assert read_text(write(WESTERN.replace("\n", end), encoding=encoding)) == WESTERN


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        ("Частота, МГц;Уровень\n", "cp1251"),
        ("name: Испытательная лаборатория электромагнитной совместимости\n", "cp1251"),
        ("周波数,アンテナ係数\n", "cp932"),
        ("name: 電波暗室の測定結果とアンテナの校正データです\n", "cp932"),
        ("频率,天线系数\n", "gbk"),
    ],
)
def test_other_code_pages(write, content, encoding):
    assert read_text(write(content, encoding=encoding)) == content


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"%PDF-1.7", "PDF"),
        (bytes(range(256)), "binary"),
        ("30,1\n".encode("utf-16")[:-1], "UTF-16 text is damaged"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
    ],
)
def test_what_is_not_text_is_named(write, content, message):
    with pytest.raises(InputError, match=message):
        read_text(write(content))


def test_what_is_not_a_file_is_named(tmp_path):
    for path, message in [
        (tmp_path / "x", "no such"),
        (tmp_path, "folder"),
        (os.devnull, "device"),
    ]:
        with pytest.raises(InputError, match=message):
            read_text(path)


def test_the_size_is_limited(write):
    path = write("")
    os.truncate(path, text.MAX_FILE_BYTES + 2**20)
    with pytest.raises(InputError, match="257 MiB, and the limit is 256 MiB"):
        read_text(path)
