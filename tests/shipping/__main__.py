"""`python -m tests.shipping [bundle] [wheel] [git]` tries what is handed to users, outside the checkout, on Linux.

It needs xdotool, and for `bundle` the archive that packaging/bundle.py makes.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import av

from simcore import builtin_scenes, edit_scene, load_scene, save_scene
from simcore.models import MODELS
from tests.display import start_xvfb
from tests.shipping.user import User, wait_for
from tests.support import ROOT

MAIN = "– Jostle$"


def bundle(folder):
    archive = max((ROOT / "dist").glob("Jostle-*.tar.gz"), key=lambda path: path.stat().st_mtime)
    shutil.unpack_archive(archive, place := folder / "our programs")
    subprocess.run(["chmod", "-R", "a+rX,a-w", place], check=True)
    size = sum(path.lstat().st_size for path in place.rglob("*"))
    yield f"{size / 1e6:.0f} MB, and {archive.stat().st_size / 1e6:.0f} MB as an archive"

    user, started = User(folder / "home", place / "Jostle" / "jostle", unprivileged=True), time.perf_counter()
    with user.window() as shown:
        wait_for("the crowd to move", lambda: user.played() > 0.1, 300)
        yield f"first start: the window after {shown:.1f} s, a moving crowd after {time.perf_counter() - started:.0f} s"
        user.press(MAIN, "space")
        user.press(MAIN, "ctrl+s")
        user.answer("Save the scene", saved := user.home / "mine.jostle")
        assert load_scene(wait_for("the scene", lambda: saved.exists() and saved)) == load_scene("evacuation")
        user.press(MAIN, "ctrl+shift+v")
        user.press("Save a video", "Return")
        user.answer("Save the video", film := user.home / "mine.mp4")
        with av.open(wait_for("the video", lambda: film.exists() and film, 120)) as video:
            frames = [frame.to_ndarray() for frame in video.decode(video=0)]
        assert (frames[0] != frames[-1]).any()
        user.press("Making the video", "Escape")
        yield f"it saves the scene, and a video of {len(frames)} frames"
        wait_for("the other models", lambda: {*MODELS} <= {path.stem for path in user.home.rglob("*.compiled")}, 900)
        yield f"every model is compiled, unasked, after {time.perf_counter() - started:.0f} s"

    kernels, started = user.kernels(), time.perf_counter()
    with user.window() as shown:
        wait_for("the crowd to move", lambda: user.played() > 0.1)
        yield f"next start: the window after {shown:.1f} s, a moving crowd after {time.perf_counter() - started:.1f} s"
    scenes = {scene.model.kind: scene for scene in map(load_scene, reversed(builtin_scenes()))}
    for kind in MODELS:
        scene = scenes.get(kind) or edit_scene(load_scene("evacuation"), {"model": {"kind": kind}})
        save_scene(scene, path := user.home / f"{kind}.jostle")
        with user.window(path):
            user.press(MAIN, "space")
            wait_for(f"{kind} to play", lambda: user.played() > 0.3)
    assert kernels and user.kernels() == kernels
    yield f"it plays a scene of each of {len(MODELS)} models, and compiles nothing again"

    user.run("study", "evacuation", "--seeds", "2", "--duration", "5", "--out", "study")
    user.run("report", "study", "-o", "study.pdf")
    user.run("export", "evacuation", "-o", "plan.wkt")
    user.run("import", "plan.wkt", "-o", "plan.jostle")
    user.run("import", "study.pdf", "--width", "20", "-o", "traced.jostle")
    user.run("import", shutil.copy(next((ROOT / "tests").rglob("*.dxf")), user.home), "-o", "drawn.jostle")
    yield "it runs a study, writes its report, and imports plans"

    user.run(program=place / "Jostle" / "install", PATH=os.defpath)
    assert (
        f'Exec="{user.program}" open --desktop %f'
        in (user.home / ".local/share/applications/jostle.desktop").read_text()
    )
    assert "*.jostle" in (user.home / ".local/share/mime/globs2").read_text()
    yield "it enters itself in the menu, and for .jostle files"
    subprocess.run(["chmod", "-R", "u+w", place], check=True)


def installed(folder, source):
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    subprocess.run([folder / "venv/bin/pip", "install", "--quiet", "--no-compile", source], check=True, cwd=folder)
    user = User(folder / "home", folder / "venv/bin/jostle", unprivileged=False)
    user.run("run", "evacuation", "--out", "run")
    assert json.loads((user.home / "run/summary.json").read_text())["people"]["exited"] == 400
    with user.window():
        wait_for("the crowd to move", lambda: user.played() > 0.1)
        user.press(MAIN, "F1")
        user.press("[Mm]anual", "Escape")
    yield "it runs evacuation, and opens the window and the manual"


def wheel(folder):
    subprocess.run([sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", folder, ROOT], check=True)
    yield from installed(folder, next(folder.glob("*.whl")))


def git(folder):
    yield from installed(folder, f"git+{ROOT.as_uri()}")


if __name__ == "__main__":
    start_xvfb()
    trials = {each.__name__: each for each in (bundle, wheel, git)}
    for name in sys.argv[1:] or trials:
        with tempfile.TemporaryDirectory(prefix="jostle-") as scratch:
            Path(scratch).chmod(0o755)
            for finding in trials[name](Path(scratch)):
                print(f"{name}: {finding}", flush=True)
