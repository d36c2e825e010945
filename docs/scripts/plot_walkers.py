"""Runs `jostle validate walkers`, prints its rows, and draws them for the manual. It needs the `bench` extra.

python docs/scripts/plot_walkers.py [DATA]
"""

import sys
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from simcore.engine.compiling.warmup import warm_up
from simcore.measure.levels import weidmann_speed
from simcore.validation.rows import ValidationContext
from simcore.validation.walkers import WalkerResults, build_rows, rimea, run_all
from simcore.validation.walkers import experiments as known

MEASURED = {
    "color": "black",
    "marker": "s",
    "linestyle": "none",
    "fillstyle": "none",
    "markersize": 9,
    "label": "Measured",
}
OURS = {"color": "#0072b2", "marker": "o", "label": "Jostle"}
THEIRS = {"color": "#d55e00", "marker": "^", "label": "JuPedSim"}


def bottlenecks(axes: Any, results: WalkerResults) -> None:
    widths = np.array([each.case["width"] for each in known.BOTTLENECKS])
    low, high = np.transpose([each.measured["flow"] for each in known.BOTTLENECKS]) / widths
    axes.errorbar(widths, (low + high) / 2, (high - low) / 2, **MEASURED)
    for runs, style in ((results.ours, OURS), (results.jupedsim, THEIRS)):
        axes.plot(widths, [fmean(runs[each.label]["flow"]) for each in known.BOTTLENECKS] / widths, **style)
    axes.set(title="Bottlenecks", xlabel="Width (m)", ylabel="Flow per metre (/s)", xscale="log", ylim=(0, 3))
    axes.set_xticks([0.8, 1, 1.2, 2.4, 5], ["0.8", "1", "1.2", "2.4", "5"])
    axes.minorticks_off()


def corridor(axes: Any, results: WalkerResults) -> None:
    curve, densities = np.linspace(0, 6, 61), [each.case["density"] for each in known.DENSITIES]
    axes.plot(curve, weidmann_speed(density=curve), color="grey", label="Weidmann")
    axes.plot(densities, [each.measured["speed"][0] for each in known.DENSITIES], **MEASURED)
    axes.plot(densities, [fmean(results.ours[each.label]["speed"]) for each in known.DENSITIES], **OURS)
    ring = [fmean(results.rimea[4, f"{density:g}"]["speed"]) for density in rimea.RING_DENSITIES]
    axes.plot(rimea.RING_DENSITIES, ring, color="#56b4e9", marker=".", linestyle="--", label="Jostle, ring of RiMEA 4")
    axes.set(title="Corridor", xlabel="Density (/m²)", ylabel="Speed (m/s)", ylim=(0, 1.5))


def entrance(axes: Any, results: WalkerResults) -> None:
    calm, urgent = known.CALM_ENTRANCE, known.URGENT_ENTRANCE
    axes.plot(urgent.measured["density"], urgent.measured["flow"][::-1], **MEASURED)
    for figures, style in (
        (results.ours[calm.label], OURS | {"color": "#56b4e9", "label": "Jostle, calm"}),
        (results.ours[urgent.label], OURS | {"label": f"Jostle, urgency {known.URGENT}"}),
        (results.jupedsim[calm.label], THEIRS),
    ):
        axes.plot(figures["density"], figures["flow"], linestyle="none", **style)
    axes.set(
        title="Concert entrance, each seed", xlabel="Density (/m²)", ylabel="Flow (/s)", xlim=(0, 10), ylim=(0, 1.5)
    )


def single_file(axes: Any, results: WalkerResults) -> None:
    axes.plot([1.26], known.SINGLE_FILE.measured["speed"][:1], **MEASURED)
    axes.plot(*rimea.single_file(results.rimea), **OURS)
    axes.set(title="Single file", xlabel="People per metre", ylabel="Speed (m/s)", xlim=(0, 2.2), ylim=(0, 1.5))


def main() -> None:
    warm_up("walkers")
    results = run_all(ValidationContext(Path(sys.argv[1]) if sys.argv[1:] else None))
    for row in build_rows(results):
        print(" | ".join(row))
    figure = Figure((10, 7), layout="constrained")
    for axes, draw in zip(figure.subplots(2, 2).flat, (bottlenecks, corridor, entrance, single_file), strict=True):
        draw(axes, results)
        axes.legend(frameon=False, loc="upper right" if draw is corridor else "lower left", fontsize=9)
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(
        Path(__file__).resolve().parents[1] / "pictures" / "walkers.png", dpi=100, metadata={"Software": None}
    )


if __name__ == "__main__":
    main()
