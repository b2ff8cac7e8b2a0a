"""A figure on Matplotlib's axes. The library lays it out, as it does for its own canvases."""

import json
from typing import Any

from ._library import InputError, warn

_STYLES: list[dict[str, str]] = [{}, {"linestyle": "none", "marker": "o", "fillstyle": "none"},
                                 {"linestyle": "none", "marker": "."}]


def _floats(values: list[Any]) -> list[float]:
    return [float("nan" if value is None else value) for value in values]


def _set_axis(ax: Any, name: str, axis: dict[str, Any], is_new: bool) -> None:
    """Axes that already hold something keep their limits automatic."""
    if axis["label"]:
        getattr(ax, f"set_{name}label")(axis["label"])
    if axis["logarithmic"]:
        getattr(ax, f"set_{name}scale")("log")
    if is_new:
        getattr(ax, f"set_{name}ticks")(*zip(*axis["ticks"]) if axis["ticks"] else ([],))
        getattr(ax, f"{name}axis").set_tick_params(which="minor", label1On=False)
        getattr(ax, f"set_{name}lim")(axis["low"], axis["high"], auto=True)


def _draw_heat(ax: Any, panel: dict[str, Any], scale: dict[str, Any]) -> None:
    import numpy
    from matplotlib import colors

    norm = (colors.LogNorm if scale["logarithmic"] else colors.Normalize)(scale["low"], scale["high"])
    image = ax.imshow(numpy.reshape(_floats(panel["heat"]), (-1, panel["columns"])), origin="lower", norm=norm,
                      extent=[panel[axis][end] for axis in "xy" for end in ("low", "high")], aspect="auto")
    image.set_cmap(image.get_cmap().with_extremes(over="0.6", bad="0.6"))
    ax.figure.colorbar(image, ax=ax, label=scale["label"])


def _draw_panel(ax: Any, panel: dict[str, Any], figure: dict[str, Any]) -> None:
    is_new = not ax.has_data()
    for curve in panel["curves"]:
        ax.plot(_floats(curve["x"]), _floats(curve["y"]), label=curve["label"], **_STYLES[curve["style"]])
    if panel["heat"]:
        _draw_heat(ax, panel, figure["scale"])
    if panel["mark"]:
        ax.scatter(*panel["mark"], marker="*", s=90, color="white", edgecolor="black", clip_on=False, zorder=3)
    for name in "xy":
        _set_axis(ax, name, panel[name], is_new)
    if any(curve["label"] for curve in panel["curves"]):
        ax.legend()
    ax.set_title(ax.get_title() or panel["title"] or figure["title"])


def draw(description: bytes, ax: Any) -> None:
    """One axes takes the first panel, and several take one each."""
    figure = json.loads(description)
    all_axes = [ax] if hasattr(ax, "plot") else list(getattr(ax, "flat", ax))
    if len(all_axes) > len(figure["panels"]):
        raise InputError(f"the figure has {len(figure['panels'])} panels, and there are {len(all_axes)} axes")
    if len(all_axes) < len(figure["panels"]):
        warn(f"the figure has {len(figure['panels'])} panels, and the first {len(all_axes)} are drawn; "
             "give a list of axes for more")
    for own, panel in zip(all_axes, figure["panels"]):
        _draw_panel(own, panel, figure)
    if figure["footnote"]:
        all_axes[0].annotate(figure["footnote"], (0, -0.2), xycoords="axes fraction", va="top", fontsize="small")
