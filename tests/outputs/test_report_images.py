"""The logo and the photographs: what is refused, and how the rest is shown."""

import io

import numpy as np
import pytest
from labs import command, write_yaml
from PIL import Image
from sites import cross, write_campaign

from anechoic.errors import InputError
from anechoic.readers import images


def encoded(image, kind, **options):
    image.save(content := io.BytesIO(), kind, **options)
    return content.getvalue()


def shown(tmp_path, content, longest_px=100, lossless=True):
    (path := tmp_path / "image.dat").write_bytes(content)
    images.check_image(path)
    return Image.open(io.BytesIO(images.scaled_image(path, longest_px, lossless)))


NOISE = Image.fromarray(np.random.default_rng(1).integers(0, 256, (60, 80, 3), dtype=np.uint8))
PNG, JPEG = encoded(NOISE, "PNG"), encoded(NOISE, "JPEG")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b'<?xml version="1.0"?><svg><script>x</script></svg>', "is an SVG file"),
        (b"%PDF-1.7", "is a PDF file"),
        (encoded(NOISE, "GIF"), "is a GIF file"),
        (b"30,1\n40,2\n", "not a PNG or JPEG"),
        (PNG[:12], "damaged or cut short"),
        (PNG[:-500], "damaged or cut short"),
        (PNG[:900] + bytes([PNG[900] ^ 1]) + PNG[901:], "damaged or cut short"),
        (JPEG[:30], "damaged or cut short"),
        (JPEG[:-500], "damaged or cut short"),
        (encoded(Image.new("1", (6000, 5000)), "PNG"), "6000 × 5000 pixels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_whole_image_is_refused(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        shown(tmp_path, content)


def test_a_large_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="the limit is 25 MB"):
        shown(tmp_path, PNG + bytes(images.MAX_BYTES))


@pytest.mark.parametrize(
    ("image", "kind", "options", "colour"),
    [
        (Image.new("CMYK", (8, 8), (0, 255, 255, 0)), "JPEG", {}, (255, 0, 0)),
        (Image.new("RGB", (8, 8), "red"), "JPEG", {"icc_profile": b"damaged"}, (255, 0, 0)),
        (Image.new("RGBA", (8, 8), (0, 0, 0, 0)), "PNG", {}, (255, 255, 255)),
        (Image.new("LA", (8, 8), (0, 128)), "PNG", {}, (127, 127, 127)),
        (Image.new("P", (8, 8), 0), "PNG", {"transparency": 0}, (255, 255, 255)),
        (Image.new("I;16", (8, 8), 0x4000), "PNG", {}, (64, 64, 64)),
        (Image.new("I;16", (8, 8), 0x4000), "PNG", {"transparency": 0x4000}, (255, 255, 255)),
    ],
)
def test_each_kind_of_pixel_keeps_its_colour(tmp_path, image, kind, options, colour):
    result = shown(tmp_path, encoded(image, kind, **options))
    assert result.getpixel((4, 4)) == pytest.approx(colour, abs=3)


def test_a_photograph_is_turned_upright_scaled_down_and_loses_its_metadata(tmp_path):
    image, exif = Image.new("RGB", (1200, 600), "white"), Image.Exif()
    image.paste("black", (0, 0, 600, 600))
    exif.update({274: 6, 271: "The camera's maker"})  # 6: the stored left side is the top
    result = shown(tmp_path, encoded(image, "JPEG", exif=exif), lossless=False)
    assert (result.format, result.size) == ("JPEG", (50, 100))
    assert result.getpixel((25, 10))[0] < 10
    assert result.getpixel((25, 90))[0] > 245
    assert not result.getexif()


def test_a_faulty_exif_entry_does_not_stop_the_turning(tmp_path):
    exif = Image.Exif()
    exif.update({274: 6, 282: 72.0})
    # The resolution's tag becomes the software's, whose value should be text.
    content = encoded(NOISE, "JPEG", exif=exif).replace(b"\x01\x1a\0\x05", b"\x01\x31\0\x05", 1)
    assert b"\x01\x31\0\x05" in content
    assert shown(tmp_path, content).size == (60, 80)


def test_a_thin_image_keeps_a_pixel(tmp_path):
    assert shown(tmp_path, encoded(Image.new("L", (5000, 1)), "JPEG")).size == (100, 1)


def test_check_names_the_line_of_each_bad_image(tmp_path):
    folder = write_campaign(tmp_path, cross()[:1], photographs=["cut.jpg", "gone.jpg"])
    (folder / "cut.jpg").write_bytes(JPEG[:-500])
    done = command("check", tmp_path)
    cut, gone = done.stderr.splitlines()
    assert done.returncode == 1
    assert all(words in cut for words in ("campaign.yaml, line", "photographs[1]", "cut short"))
    assert all(words in gone for words in ("photographs[2]", "gone.jpg is missing"))


@pytest.mark.slow
def test_a_changed_logo_gives_a_new_report_and_an_archive_that_verifies(tmp_path):
    folder = write_campaign(tmp_path, cross()[:1], photographs="setup.jpg")
    write_yaml(tmp_path / "data/lab.yaml", {"logo": "logo.png"})
    (folder / "setup.jpg").write_bytes(JPEG)
    reports = set()
    for colour in ("red", "blue"):
        Image.new("RGB", (40, 20), colour).save(tmp_path / "data/logo.png")
        assert command("run", tmp_path).returncode == 0
        reports.add((tmp_path / "results/room/visit/report.pdf").read_bytes())
    archives = list((tmp_path / "results/archive").iterdir())
    assert len(reports) == len(archives) == 2
    (tmp_path / "data/logo.png").unlink()
    assert all(command("verify", archive).returncode == 0 for archive in archives)
