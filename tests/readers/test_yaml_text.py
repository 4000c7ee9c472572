"""A name in a YAML file is read rightly or refused, whatever the encoding."""

from pathlib import Path

import pytest
from archive.support import tiny_lab

from anechoic.errors import InputError
from anechoic.lab.folder import Lab
from anechoic.lab.yaml_file import read_yaml

FOLDER = Path(__file__).parents[1] / "data" / "faults"
WESTERN = [
    *("Mitte-Höhe-1", "Größe", "Prüfstelle für Geräte", "MitteÜber", "Ü-1", "„Süd“ – 3 m"),
    *("côté arrière à 1 m", "l’entrée", "« Cœur créé »", "Compañía Eléctrica", "Posição nº 2"),
    *("Città più", "Søren Ærø, Müller & José", "Åbo pääovi", "Þórður", "23 °C ± 2", "dBµV, 9 m²"),
    *("Ø 1,5 m × 2 m", "AÇÃO", "Neðri hæð", "1ère et 2ème", "freqüència", "Firma® 5 €", "20\xa0°C"),
]
OTHERS = {
    "gbk": ["中心水平", "左", "前后", "后-1", "右H", "北", "暗室"],
    "big5": ["中心", "左", "右", "前"],
    "cp932": ["中央", "前", "左", "北", "アンテナ", "表", "ｱﾝﾃﾅ"],
    "cp949": ["중앙", "앞"],
    "cp1251": ["Центр", "ось", "Pos-Г"],
    "cp1253": ["Κέντρο"],
    "cp1250": [
        "Střed",
        "Přední",
        "Měření",
        "Środek",
        "Tył",
        "Wysokość",
        "Első",
        "Elöl-hátsó-felső",
        "Faţă",
    ],
    "cp1254": ["Sağ kapı", "Giriş", "Arkası", "Doğu"],
    "cp850": ["Höhe", "Süd", "côté"],
}


@pytest.mark.parametrize("name", WESTERN)
def test_western_names_in_cp1252(write, name):
    path = write(f"# Für Halle 2 ———\nname: {name} # 23 °C\n", "a.yaml", "cp1252")
    assert read_yaml(path).data == {"name": name.replace("\xa0", " ")}


@pytest.mark.parametrize(
    ("encoding", "name"), [(encoding, name) for encoding in OTHERS for name in OTHERS[encoding]]
)
@pytest.mark.parametrize("quote", ["", '"'])
def test_names_in_other_code_pages_are_refused(write, encoding, name, quote):
    path = write(f"a: 1\nname: {quote}{name}{quote}\n", "a.yaml", encoding)
    with pytest.raises(InputError, match=r"a\.yaml, line 2: .*Save the file as UTF-8"):
        read_yaml(path)


@pytest.mark.parametrize("name", ["Höhe", "中心", "Центр", "Střed", "plain"])
@pytest.mark.parametrize("comment", ["23 °C".encode("cp1252"), "温度".encode("gbk"), b"\x81"])
def test_utf8_with_stray_bytes_in_comments(write, name, comment):
    text = f"name: '{name} # 1' # %b\r\n".encode() % comment
    assert read_yaml(write(b"#" + comment + b"\r\n" + text)).data == {"name": f"{name} # 1"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_unicode_holds_any_script(write, encoding):
    assert read_yaml(write("name: 中心 Střed\n", "a.yaml", encoding)).data == {"name": "中心 Střed"}


@pytest.mark.parametrize(
    "content",
    [
        "a: Süd\n".encode("cp1252") + "b: Höhe\n".encode(),
        "# 温度\nb: 模\n".encode("gbk"),  # The name happens to be valid UTF-8 too.
        "a: 1\nb: 'x # Центр'\n".encode("cp1251"),
        "a: |\n  # Центр\n".encode("cp1251"),
    ],
)
def test_mixed_and_hidden_encodings_are_refused(write, content):
    with pytest.raises(InputError, match=r"line 2: .*UTF-8"):
        read_yaml(write(content))


def test_the_sample_campaigns():
    setups = read_yaml(FOLDER / "campaign_mixed_encoding.yaml").data["setups"]
    assert setups[0]["name"] == "Mitte-Höhe-1"
    with pytest.raises(InputError, match=r"line 6: .*UTF-8"):
        read_yaml(FOLDER / "campaign_gbk.yaml")


def test_a_lab_in_another_code_page_opens_with_a_notice(tmp_path):
    name = "Испытательная лаборатория электромагнитной совместимости"
    (tiny_lab(tmp_path) / "data/lab.yaml").write_bytes(f"name: {name}\n".encode("cp1251"))
    campaign = Lab.at(tmp_path).campaign(tmp_path / "data/campaigns/visit")
    (notice,) = campaign.notices
    assert (campaign.lab.name, notice.kind.name) == (name, "encoding-guessed")
    assert name in notice.what
