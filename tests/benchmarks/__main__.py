"""`python -m tests.benchmarks [NAME...]` prints each figure beside its target. Run it on an idle machine."""

import json
import os
import statistics
import subprocess
import sys
from pathlib import Path

from simcore import builtin_scenes, load_scene
from simcore.engine.compiling.compilation import Compilation
from simcore.models import CROWD_MODELS, MODELS
from tests.display import start_xvfb
from tests.support import ROOT

REPEATS = 3
PAPER_STEP = 18.57  # ms for 30,000 people on six threads (van Toll et al. 2021, section 6.4)


def measure(module, *arguments, repeats=REPEATS):
    """The median of each figure over fresh processes, so that peak memory and start-up are each one's own."""
    command = [sys.executable, "-m", f"tests.benchmarks.{module}", *map(str, arguments)]
    runs = [subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout for _ in range(repeats)]
    figures = [json.loads(run.splitlines()[-1]) for run in runs]
    return {key: statistics.median(each[key] for each in figures) for key in figures[0]}


def at_most(name, value, target, unit):
    return name, f"{value:,.3g} {unit}", f"at most {target:,g} {unit}", "met" if value <= target else "MISS"


def at_least(name, value, target, unit):
    return name, f"{value:,.3g} {unit}", f"at least {target:,g} {unit}", "met" if value >= target else "MISS"


def scaling():
    small, medium, large = (measure("room", "jostle", count, "sph") for count in (10_000, 30_000, 100_000))
    yield (
        "Mean density in those runs",
        " / ".join(f"{run['density']:.1f}" for run in (small, medium, large)),
        "4 to 5",
        "",
    )
    yield "Step, 10,000 people", f"{small['step']:.3g} ms", "", ""
    yield at_most(f"Step, 30,000 people (the paper: {PAPER_STEP} ms)", medium["step"], 6, "ms")
    yield at_most("Step, 100,000 people", large["step"], 20, "ms")
    yield at_most("Peak memory, 100,000 people", large["memory"], 1000, "MB")
    yield at_most("Cost per person, 100,000 over 10,000", large["step"] / small["step"] / 10, 1.5, "×")


def jupedsim():
    peer = measure("room", "jupedsim", 10_000)["real_time_factor"]
    yield "JuPedSim's social force model, 10,000 people", f"{peer:.3g} × real time", "", ""
    for profile, target in (("sph", 50), ("sf", 10)):
        ours = measure("room", "jostle", 10_000, profile)["real_time_factor"]
        yield at_least(f"Profile {profile} ({ours:.3g} × real time) over JuPedSim", ours / peer, target, "×")


def walkers():
    run = measure("walkers", "whole", repeats=1)
    yield at_least(f"5,000 walkers leave a hall in {run['seconds']:.0f} s", run["whole"], 1, "× real time")
    yield at_least("The slowest 10 s of that", run["slowest"], 1, "× real time")
    for count in (5000, 100_000):
        ours, peer = measure("walkers", "jostle", count), measure("walkers", "jupedsim", count, repeats=1)
        name = f"The first 10 s of {count:,} walkers, over JuPedSim's {peer['first']:.3g} × real time"
        yield at_least(name, ours["first"] / peer["first"], 60, "×")
    yield at_least("100,000 walkers, with their measurements", ours["first"], 1.25, "× real time")


def recording():
    for kind, target in (("walkers", 1.4), ("sph_crowd", 1.8)):
        run = measure("walkers", "recording", kind)
        name = f"Recording 10,000 people of {kind} at 10 frames/s, over the {run['unrecorded']:.2g} s without"
        yield at_most(name, run["ratio"], target, "×")


def bodies():
    small = measure("bodies", "pressed")
    name = f"1,000 bodies pressed together, with {small['contacts']:.1f} contacts each"
    yield at_least(name, 1 / small["cost"], 1, "× real time")
    yield at_least("The same while they close up from 6 /m²", 1 / small["closing"], 1, "× real time")
    yield at_most("Cost of 10,000 over 1,000", small["ratio"], 13, "×")
    packing = measure("bodies", "packed", 1000)
    yield at_most(f"Packing 1,000 people to {packing['density']:.1f} /m²", packing["seconds"], 5, "s")


def lookahead():
    orca, crossing = measure("lookahead", "orca"), measure("lookahead", "four_way")
    yield at_least(
        f"ORCA, 10,000 people: RVO2's {orca['theirs']:.3g} ms over our {orca['ours']:.3g}", orca["ratio"], 2, "×"
    )
    name = f"A hybrid step of four-way (the slowest 10 s: {crossing['slowest']:.2g} ms; the dissertation: 16.3)"
    yield at_most(name, crossing["step"], 5, "ms")
    yield at_least(
        "Continuum lookahead, 100,000 people", measure("lookahead", "continuum")["real_time_factor"], 1, "× real time"
    )
    run = measure("lookahead", "pilgrimage")
    yield at_least(f"Pilgrimage, {run['people']:,} people", run["real_time_factor"], 2, "× real time")


def macro():
    for name in ("queue-release", "wide-space", "lanes"):
        for kind in ("macro_sph", "macro_grid"):
            yield at_least(f"{name} by {kind}", measure("macro", kind, name)["real_time_factor"], 1, "× real time")
    for kind in ("macro_sph", "macro_grid"):
        run = measure("macro", kind, "million")
        yield at_least(
            f"A million people by {kind}, as {run['rows']:,} rows", run["real_time_factor"], 1, "× real time"
        )


def crowd_mpm():
    for count, trained, what in ((50_000, "", "the sliders' material"), (1000, "entrance", "a trained one")):
        run = measure("crowd_mpm", count, trained)
        yield at_least(
            f"{count:,} people of {what}, at {run['density']:.1f} /m²", run["real_time_factor"], 1, "× real time"
        )


def learning():
    if "JOSTLE_DATA" not in os.environ:
        yield "Training on the entrance clip", "needs JOSTLE_DATA", "", "skipped"
        return
    run = measure("crowd_mpm", "training", repeats=1)
    yield at_most("Training on the entrance clip", run["minutes"], 10, "minutes")
    yield at_most("Its error on the held-out end, over that of standing still", run["error"], 1, "×")


def fluid():
    for name, what in (("smoke", "Smoke at 256²"), ("water", "Water")):
        run = measure("fluid", name)
        yield at_least(
            what + f", {run['particles']:,} particles" * bool(run["particles"]), 1 / run["step"], 30, "steps/s"
        )
    for name, least in (("smoke-sphere", 3.5), ("birds-in-smoke", 10)):
        run = measure("fluid", "both", name)
        step = f"{name}: a hybrid step, {run['cells']:,} cells and {run['vortices']:,} vortices"
        yield at_most(step, run["hybrid"], 0.3, "s") if least < 10 else (step, f"{run['hybrid']:.3g} s", "", "")
        yield at_least(f"{name}: the full grid's {run['grid']:.3g} s over that", run["faster"], least, "×")
        sizes = f"{name}: peak memory, {run['grid_memory']:.0f} MB over {run['hybrid_memory']:.1f} MB"
        smaller = run["grid_memory"] / run["hybrid_memory"]
        yield at_least(sizes, smaller, 10, "×") if least == 10 else (sizes, f"{smaller:.3g} ×", "", "")


def deep_water():
    for cells in (384, 768):
        run = measure("fluid", "deep", cells, repeats=1)
        yield at_least(
            f"Deep water, {cells}²: the full grid's step of {run['grid']:.2g} s over the hybrid's",
            run["faster"],
            1.5,
            "×",
        )
        yield at_most(f"The hybrid's memory, over the full grid's {run['grid_memory']:.0f} MB", run["size"], 0.5, "×")


def routes():
    site = measure("site")
    yield at_most("Preparing a 700 m site of 10,000 walls with a 0.5 m door", site["seconds"], 10, "s")
    yield at_most("Peak memory for it", site["memory"], 1000, "MB")
    doors = measure("doors")
    name = f"100 doors that open one by one, over the {doors['open']:.2g} s with all of them open"
    yield at_most(name, doors["scheduled"] / doors["open"], 10, "×")


def buildings():
    run, costs = measure("buildings", "evacuation", repeats=1), measure("buildings", "storeys")
    yield at_least(
        f"6,000 people leave 30 storeys in {run['seconds']:.0f} s", run["real_time_factor"], 10, "× real time"
    )
    yield at_most("People left inside", 6000 - run["out"], 0, "")
    yield "The pace while nearly all are inside", f"{costs['slowest']:.3g} × real time", "", ""
    yield at_most("Preparing it", run["preparing"], 10, "s")
    yield at_most("Peak memory for it", run["memory"], 1000, "MB")
    yield at_most("Cost of a step, 30 storeys over 3", costs["ratio"], 15, "×")


def gates():
    run = measure("gates", repeats=1)
    name = f"{run['out']:,} arrivals through 40 gates over two hours, with a mean wait of {run['wait']:.0f} s"
    yield at_most(name, run["seconds"], 300, "s")


def parties():
    run = measure("parties")
    name = f"What parties add to the {run['alone']:.2g} s of 2,000 people alone"
    yield at_most(name, 100 * (run["parties"] / run["alone"] - 1), 25, "%")


def fire():
    run, costs = measure("fire", "live", repeats=1), measure("fire", "known")
    yield at_least("500 people and a live fire of 2 MW on 30 × 20 × 3 m", run["whole"], 1, "× real time")
    yield at_least("The slowest 10 s of that", run["slowest"], 1, "× real time")
    for name in ("drawn", "imported"):
        yield at_most(f"What {name} hazards add to the {costs['none']:.2g} s without any", costs[name], 15, "%")


def drawings():
    run = measure("drawings")
    yield at_most(f"Importing a drawing of 500 rooms ({run['large']:.1f} s), over one of 50", run["ratio"], 15, "×")


def compiling():
    ours, plain = (measure("compiling", way, repeats=1) for way in ("jostle", "plain"))
    name = f"Compiling walkers in {ours['first']:.0f} s, over plain Numba's {plain['first']:.0f} s in one process"
    yield at_most(name, ours["first"] / plain["first"], 0.5, "×")
    yield "Compiling all the kernels", f"{ours['all']:.0f} s", "", ""


def window():
    start_xvfb()
    room, concert, festival = (measure("window", name) for name in ("evacuation", "concert", "festival"))
    yield at_most("Launch to moving crowd, kernels cached", room["launch"], 5, "s")
    yield at_least(f"Drawing 10,000 people (400: {room['fps']:.0f} frames/s)", concert["fps"], 20, "frames/s")
    yield at_most(
        f"Longest stall outside drawing, festival (400: {room['stall']:.0f} ms)", festival["stall"], 100, "ms"
    )
    yield at_least("Festival in the window", festival["fps"], 20, "frames/s")
    yield at_least("Its pace there", round(festival["real_time_factor"], 2), 1, "× real time")


def fluids_in_3d():
    start_xvfb()
    for name in builtin_scenes():
        if "3d" in load_scene(name).model.traits():
            run = measure("window", name, repeats=1)
            yield at_least(
                f"{name} in the window, at {run['fps']:.0f} frames/s",
                round(run["real_time_factor"], 2),
                1,
                "× real time",
            )


def walking_figures():
    start_xvfb()
    run = measure("walking_figures")
    name = f"1,000 walking figures in 3D at 1280×720 (the same people in plan: {run['plan']:.0f} frames/s)"
    yield at_least(name, run["orbit"], 20, "frames/s")
    yield "Following one of them, and through their eyes", f"{run['follow']:.0f} and {run['eyes']:.0f} frames/s", "", ""


def editor():
    start_xvfb()
    small, large = (measure("editor", "dragging", count) for count in (100, 10_000))
    for what, name in (("obstacle", "Dragging an obstacle"), ("everything", "Dragging all of it"), ("view", "Panning")):
        yield at_least(f"{name}, in 10,000 wall segments (100: {small[what]:.0f})", large[what], 20, "frames/s")
    yield "Taking up that drag on release", f"{large['release']:.2g} s", "", ""
    for kind in CROWD_MODELS:
        live = measure("editor", "live", kind)
        name = f"A live edit in a 50 m hall of 1,000, {kind}: the slowest of ten (the median: {live['median']:.2g} s)"
        yield at_most(name, live["slowest"], 0.2, "s")


def answers():
    start_xvfb()
    for kind in ("sph_crowd", "walkers"):
        yield at_most(f"Recording 10,000 people of {kind} adds", measure("answers", "recording", kind)["cost"], 10, "%")
    run = measure("answers", "seeking", repeats=1)
    yield at_most(
        f"The slowest of 40 seeks in ten minutes of them, {run['frame_cache']:.0f} MB", run["read"], 100, "ms"
    )
    name = f"The same through the window, with its drawing (the median: {run['median']:.0f} ms)"
    yield at_most(name, run["slowest"], 100, "ms")
    run = measure("answers", "hour", repeats=1)
    name = f"Memory after an hour, over the {run['early']:.0f} MB after ten minutes ({run['people']:,} people passed)"
    yield at_most(name, run["late"] / run["early"], 1.1, "×")
    run = measure("answers", "study", repeats=1)
    yield at_least(f"A study on two cores, over its {run['one']:.0f} s on one", run["one"] / run["two"], 1.7, "×")


def monkey():
    start_xvfb()
    run = measure("monkey", repeats=1)
    yield at_most("Errors in 6,000 random actions", run["errors"], 0, "")
    yield at_most(f"Memory after them, over the {run['early']:.0f} MB after half", run["late"] / run["early"], 1.1, "×")


def processor_ticks():
    """Those that a virtual machine's host took for others, and those that were worked. Linux alone tells."""
    path = Path("/proc/stat")
    user, nice, system, *_, stolen = map(int, path.read_text().split()[1:9]) if path.exists() else [0] * 8
    return stolen, user + nice + system


def main():
    everything = (
        walkers,
        recording,
        scaling,
        jupedsim,
        bodies,
        lookahead,
        macro,
        crowd_mpm,
        learning,
        fluid,
        deep_water,
        routes,
        buildings,
        gates,
        parties,
        fire,
        drawings,
        compiling,
        window,
        fluids_in_3d,
        walking_figures,
        editor,
        answers,
        monkey,
    )
    benchmarks = {each.__name__: each for each in everything}
    if unknown := set(sys.argv[1:]) - benchmarks.keys():
        sys.exit(f"unknown: {', '.join(unknown)}; choose from {', '.join(benchmarks)}")
    for kind in MODELS:
        Compilation(kind).run()
    print("| Figure | Measured | Target | |\n|---|---|---|---|")
    for name in sys.argv[1:] or benchmarks:
        before = processor_ticks()
        for row in benchmarks[name]():
            print("| " + " | ".join(row) + " |", flush=True)
        stolen, worked = (now - then for now, then in zip(processor_ticks(), before, strict=True))
        if stolen > 0.03 * worked:
            print(f"| The host took the processors away meanwhile | {stolen / (stolen + worked):.0%} of the time | | |")


if __name__ == "__main__":
    main()
