import io
import random
import struct
import zlib

import pytest
from PIL import Image

from analysis.errors import InputError
from analysis.limits import MAX_LOGO_BYTES
from surveyapp.studies.logos import logo_png
from tests.support.pictures import picture


def read(content):
    return logo_png("logo", io.BytesIO(content))


def shown(content):
    return Image.open(io.BytesIO(read(content)), formats=["PNG"]).convert("RGBA")


def claiming(width, height):
    """A small PNG whose header gives another size."""
    png = picture()
    header = b"IHDR" + struct.pack(">II", width, height) + png[24:29]
    return png[:12] + header + struct.pack(">I", zlib.crc32(header)) + png[33:]


@pytest.mark.parametrize(
    ("kind", "mode", "colour", "expected"),
    [
        ("PNG", "RGBA", (255, 0, 0, 128), (255, 0, 0, 128)),
        ("PNG", "I;16", 128 * 256, (128, 128, 128, 255)),
        ("JPEG", "CMYK", (0, 255, 255, 0), (255, 0, 0, 255)),
        ("GIF", "RGB", "red", (255, 0, 0, 255)),
        ("WEBP", "RGB", "red", (255, 0, 0, 255)),
    ],
)
def test_colours_and_shape_are_kept(kind, mode, colour, expected):
    image = shown(picture(kind, (1120, 200), colour, mode))
    assert image.size == (560, 100)
    assert image.getpixel((9, 9)) == pytest.approx(expected, abs=2)


def test_only_the_pixels_survive_and_they_stand_upright():
    exif = Image.Exif()
    exif[0x0112] = 6  # turned by a quarter
    exif[0x013B] = "secret"
    content = picture("JPEG", (100, 40), exif=exif, comment="secret") + b"secret"
    image = shown(content)
    assert image.size == (40, 100)
    assert image.info == {}
    assert b"secret" not in read(content)


def test_even_noise_stays_small():
    noise = Image.frombytes("RGB", (560, 168), random.Random(1).randbytes(560 * 168 * 3))
    target = io.BytesIO()
    noise.save(target, "PNG")
    assert len(read(target.getvalue())) < 100_000


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not a PNG"),
        (picture("TIFF"), "not a PNG"),
        (picture()[:80], "damaged or cut short"),
        (picture(mode="RGBA", colour=(9, 9, 9, 0)), "wholly transparent"),
        (picture().ljust(MAX_LOGO_BYTES + 1), "limit of 5 MB"),
        (claiming(4001, 4000), "limit of 16,000,000 pixels"),
        (claiming(10_000, 10_000), "limit of 16,000,000 pixels"),
        (claiming(100_000, 100_000), "limit of 16,000,000 pixels"),
    ],
    ids=range(8),
)
def test_a_refusal_names_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_colour_profile_is_dropped_with_whatever_it_holds():
    kept = Image.open(io.BytesIO(read(picture(icc_profile=b"secret"))))
    assert "icc_profile" not in kept.info
