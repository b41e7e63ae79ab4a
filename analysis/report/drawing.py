"""The look that all figures share, and saving them."""

import io
import logging
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from os.path import commonprefix
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure

# From Okabe and Ito's palette, which stays distinct under every common colour-vision deficiency.
BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#555555"
WIDTH = 7.2  # inches: the text width of a journal page
_FALLBACK_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Noto Sans Arabic",
)


@cache
def _style() -> dict[Any, Any]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return {
        "font.family": [
            "DejaVu Sans",
            *(name for name in _FALLBACK_FONTS if name in installed),
            "sans-serif",
        ],
        "font.size": 8.5,
        "text.parse_math": False,  # a $ in a state's name is a $
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "grid.color": "#e4e4e4",
        "legend.frameon": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "healthweights",
    }


@contextmanager
def house_style() -> Iterator[None]:
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    with matplotlib.rc_context(_style()), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def new_figure(height: float, simulated: bool) -> Figure:
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    if simulated:
        figure.suptitle("Simulated data", x=0.99, ha="right", color=ORANGE, fontsize=8.5, fontweight="bold")
    return figure


def names_without_font(names: Iterable[str]) -> list[str]:
    unusual = [name for name in names if not name.isascii()]
    fonts = [
        font_manager.get_font(font_manager.findfont(font_manager.FontProperties(family=[family])))
        for family in _style()["font.family"]
    ]
    return [
        name
        for name in unusual
        if not all(any(font.get_char_index(ord(character)) for font in fonts) for character in name)
    ]


def short_labels(names: Sequence[str], width: int, lines: int) -> list[str]:
    """Cut in the middle, since states of one family differ at the end; but never where two names part."""
    room = width * lines - 8 * (lines - 1)
    half = room // 2

    def cut(name: str, resume: int) -> str:
        return f"{name[:half]}…{name[resume : resume + half - 1]}" + "…" * (resume + half - 1 < len(name))

    labels = [name if len(name) <= room else cut(name, len(name) - half + 1) for name in names]
    distinct = []
    for name, label in zip(names, labels, strict=True):
        twins = [other for other, its in zip(names, labels, strict=True) if its == label and other != name]
        parting = max((len(commonprefix([name, twin])) for twin in twins), default=0)  # noqa: RUF071
        distinct.append(cut(name, max(half, parting - half // 3)) if twins else label)
    return [textwrap.fill(label, width) for label in distinct]


def figure_files(name: str, figure: Figure) -> dict[str, bytes]:
    svg, png = io.BytesIO(), io.BytesIO()
    with house_style():
        figure.savefig(
            svg, format="svg", metadata={"Date": None, "Creator": None, "Type": None, "Format": None}
        )
        figure.set_layout_engine("none")  # laid out once is enough
        figure.savefig(png, format="png", dpi=300, pil_kwargs={"compress_level": 3})
    return {f"{name}.svg": svg.getvalue(), f"{name}.png": png.getvalue()}
