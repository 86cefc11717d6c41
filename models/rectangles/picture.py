"""The sheet, to scale, with the pieces cut from it. Copies of an item share a colour."""

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from hybrid import Solution

from .instance import Rectangles
from .verifier import boxes, describe

_FONT_POINTS = 9
_COLOURS = [colormaps["Set3"](index) for index in range(12) if index != 8]  # grey would look like waste


def draw(instance: Rectangles, solution: Solution, ax: Axes) -> None:
    unit = 10.0 ** -instance.units.decimals("size")
    length, width = (side * unit for side in instance.sheet)
    ax.add_patch(Rectangle((0, 0), length, width, facecolor="0.96", edgecolor="0.75", hatch="///", lw=0))
    ax.set(xlim=(0, length), ylim=(0, width), xlabel="length", ylabel="width", aspect="equal")
    figure, frame = ax.figure.figure, ax.get_position(original=True)
    points_a_step = 72 * min(
        figure.get_figwidth() * frame.width / instance.sheet[0],
        figure.get_figheight() * frame.height / instance.sheet[1],
    )
    placed = boxes(instance, solution)
    rank = {item: index for index, item in enumerate(sorted({box.item for box in placed}))}
    for left, bottom, right, top, item in placed:
        colour, across, up = _COLOURS[rank[item] % len(_COLOURS)], right - left, top - bottom
        corner = left * unit, bottom * unit
        ax.add_patch(Rectangle(corner, across * unit, up * unit, facecolor=colour, edgecolor="0.2", lw=0.8))
        middle = (left + right) / 2 * unit, (bottom + top) / 2 * unit
        _label(ax, instance.names[item], middle, across * points_a_step, up * points_a_step)
    profit = instance.units.text("profit", sum(instance.profit[box.item] for box in placed))
    ax.set_title(f"{describe(instance, solution)}, profit {profit}", loc="left", fontsize=11)


def _label(ax: Axes, name: str, middle: tuple[float, float], across: float, up: float) -> None:
    """Write the name level if it fits, otherwise upright, otherwise not at all. Sizes are in points."""
    text = "".join(letter if letter.isprintable() else " " for letter in name)
    for rotation, along, beside in ((0, across, up), (90, up, across)):
        points = min(_FONT_POINTS, beside, along / (0.65 * len(text)))
        if points >= 6:
            label = ax.text(*middle, text, fontsize=points, rotation=rotation, ha="center", va="center")
            label.set(parse_math=False, usetex=False, in_layout=False)
            return
