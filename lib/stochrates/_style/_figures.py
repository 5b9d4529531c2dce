"""The book's figures: one style sheet, one set of colours, and labels on the lines."""

from pathlib import Path
from typing import Any

_BLUE, _RED, _GREEN = "#0072B2", "#D55E00", "#009E73"
_ORANGE, _PURPLE, _BLACK = "#E69F00", "#CC79A7", "#222222"

#: A model or scheme keeps its colour through the book. The palette is Okabe and Ito's.
COLOURS = {
    "exact": _BLACK,
    "printed": _RED,
    "simulated": _BLUE,
    "approximate": _ORANGE,
    "reference": "#777777",
    "ho-lee": _ORANGE,
    "bdt": _GREEN,
    "euler": _RED,
    "predictor-corrector": _BLUE,
    "adjusted": _GREEN,
    "mortgage": _BLACK,
    "pass-through": _BLUE,
    "principal-only": _PURPLE,
    "interest-only": _RED,
}


def use() -> None:
    """Apply the book's style sheet to Matplotlib."""
    import matplotlib.pyplot as plt

    plt.switch_backend(plt.get_backend())  # Jupyter's backend sets its own defaults when it loads
    plt.style.use(Path(__file__).with_name("book.mplstyle"))


def percent(axis: Any, decimals: int | None = None) -> None:
    """Show the decimals on `axis` (such as `ax.yaxis`) as percentages."""
    from matplotlib.ticker import PercentFormatter

    axis.set_major_formatter(PercentFormatter(1, decimals=decimals))


def label_line(line: Any, text: str, *, at: int = -1, offset: tuple[float, float] = (4, 0)) -> None:
    """Write `text` in the colour of a plotted `line`, `offset` points from its point number `at`."""
    line.axes.annotate(
        text,
        line.get_xydata()[at],
        xytext=offset,
        textcoords="offset points",
        color=line.get_color(),
        ha="right" if offset[0] < 0 else "left",
        va="center",
        annotation_clip=False,
    )
