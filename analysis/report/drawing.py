"""The look that all figures share, and saving them."""

import io
import logging
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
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


def short_label(name: str, width: int, lines: int) -> str:
    """Cut in the middle, since states of one family differ at the end."""
    if len(name) > (room := width * lines - 8 * (lines - 1)):
        name = f"{name[: room // 2]}…{name[-(room // 2 - 1) :]}"
    return textwrap.fill(name, width)


def figure_files(name: str, figure: Figure) -> dict[str, bytes]:
    svg, png = io.BytesIO(), io.BytesIO()
    with house_style():
        figure.savefig(
            svg, format="svg", metadata={"Date": None, "Creator": None, "Type": None, "Format": None}
        )
        figure.set_layout_engine("none")  # laid out once is enough
        figure.savefig(png, format="png", dpi=300, pil_kwargs={"compress_level": 3})
    return {f"{name}.svg": svg.getvalue(), f"{name}.png": png.getvalue()}
