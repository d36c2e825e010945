"""`python -m tests.shipping [bundle] [scenes] [windows] [wheel] [git]` tries what is handed to users, on Linux.

It needs xdotool. `bundle` and `scenes` try the archive of packaging/bundle.py, and `windows` the installer of
`packaging/wine.py bundle`.
"""

import json
import os
import runpy
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import av

from app.document import Document
from app.panels.gallery import FIRST_SCENE
from app.window.first_scene import plays_at_once
from simcore import builtin_scenes, edit_scene, load_scene, save_scene
from simcore.models import MODELS
from tests.display import start_xvfb
from tests.ifc_models import two_storeys
from tests.shipping.user import User, WindowsUser, wait_for
from tests.support import ROOT

MAIN = "– Jostle$"


def newest(pattern):
    return max((ROOT / "dist").glob(pattern), key=lambda path: path.stat().st_mtime)


def megabytes(folder):
    return sum(path.lstat().st_size for path in folder.rglob("*")) / 1e6


def time_to_move(user, *arguments):
    """The seconds from starting the program with a scene to the first steps of its run."""
    started = time.perf_counter()
    with user.window(*arguments):
        if arguments and not (arguments[0] in builtin_scenes() and plays_at_once(Document(arguments[0]))):
            user.press(MAIN, "space")
        wait_for(f"{arguments} to play", lambda: user.played() > 0.05, 300)
        return time.perf_counter() - started


def use_bundle(user):
    """What a bundle must do on any system."""
    started = time.perf_counter()
    with user.window() as shown:
        user.press(MAIN, "space")  # the first scene waits on its question
        wait_for("the crowd to move", lambda: user.played() > 0.05, 300)
        yield f"first start: the window after {shown:.1f} s, a moving crowd after {time.perf_counter() - started:.1f} s"
        user.press(MAIN, "space")
        user.press(MAIN, "ctrl+s")
        user.answer("Save the scene", saved := user.home / "mine.jostle")
        assert load_scene(wait_for("the scene", lambda: saved.exists() and saved)) == load_scene(FIRST_SCENE)
        user.press(MAIN, "ctrl+shift+v")
        user.press("Save a video", "Return")
        user.answer("Save the video", film := user.home / "mine.mp4")
        with av.open(wait_for("the video", lambda: film.exists() and film, 120)) as video:
            frames = [frame.to_ndarray() for frame in video.decode(video=0)]
        assert (frames[0] != frames[-1]).any()
        user.press("Making the video", "Escape")
        yield f"it saves the scene, and a video of {len(frames)} frames"

    scenes, seconds = {scene.model.kind: scene for scene in map(load_scene, reversed(builtin_scenes()))}, {}
    scenes |= {"a fire": load_scene("night-club"), "a building": load_scene("office")}
    for kind in dict.fromkeys([*MODELS, *scenes]):
        scene = scenes.get(kind) or edit_scene(load_scene("evacuation"), {"model": {"kind": kind}})
        save_scene(scene, path := user.home / f"{kind}.jostle")
        seconds[kind] = time_to_move(user, path)
    yield f"it plays a scene of each model, a building and a fire, after {max(seconds.values()):.1f} s at the most"

    user.run("improve", "wider-door", "--seeds", "2", "--set", "groups.0.count=40", "--out", "study")
    for name in ("study.pdf", "study.xlsx", "study.html"):
        user.run("report", "study", "-o", name)
    user.run("export", "evacuation", "-o", "plan.wkt")
    user.run("import", "plan.wkt", "-o", "plan.jostle")
    user.run("import", "study.pdf", "--width", "20", "-o", "traced.jostle")
    user.run("import", Path(shutil.copy(next((ROOT / "tests").rglob("*.dxf")), user.home)).name, "-o", "drawn.jostle")
    (user.home / "house.ifc").write_text(two_storeys().text, encoding="utf-8")
    user.run("import", "house.ifc", "--occupancy", "10", "-o", "house.jostle")
    user.run("run", "house.jostle", "--out", "house")
    yield "it tries remedies, writes reports, imports plans, and runs a building from IFC"
    assert not user.kernels()
    yield "it has compiled nothing"


def scenes(folder):
    """Every built-in scene, each at a first start of the Linux bundle."""
    shutil.unpack_archive(newest("Jostle-*.tar.gz"), folder)
    users = {name: User(folder / name, folder / "Jostle" / "jostle", unprivileged=False) for name in builtin_scenes()}
    seconds = {name: time_to_move(user, name) for name, user in users.items()}
    assert not any(user.kernels() for user in users.values())
    slowest = ", ".join(f"{name} {seconds[name]:.1f} s" for name in sorted(seconds, key=seconds.get)[-5:])
    yield f"{len(seconds)} scenes move after {statistics.median(seconds.values()):.1f} s in the median; {slowest}"


def windows(folder):
    sys.path.insert(0, str(ROOT / "packaging"))
    user, setup = (
        WindowsUser(folder / "home", runpy.run_path(str(ROOT / "packaging" / "wine.py"))),
        newest("windows/*.exe"),
    )
    user.run("/S", program=setup)
    yield f"{megabytes(user.folder):.0f} MB, and {setup.stat().st_size / 1e6:.0f} MB as an installer"
    assert list(user.profile.rglob("Start Menu/**/Jostle.lnk"))
    assert "jostle.exe" in user.run("query", r"HKCU\Software\Classes\Jostle.Scene\shell\open\command", program="reg")
    assert "Jostle.Scene" in user.run("query", r"HKCU\Software\Classes\.jostle", program="reg")
    yield "it enters itself in the Start menu, and for .jostle files"
    yield from use_bundle(user)
    with user.having(QT_OPENGL="software"):
        yield f"with Qt's software renderer, a crowd moves after {time_to_move(user, FIRST_SCENE):.1f} s"
    (user.folder / "mine.jostle").touch()
    user.run("/S", program=user.folder / "uninstall.exe")
    user.wait_until_idle()
    assert [each.name for each in user.folder.iterdir()] == ["mine.jostle"]
    assert not list(user.profile.rglob("Jostle.lnk"))
    yield "it uninstalls all but the user's own file"


def bundle(folder):
    shutil.unpack_archive(archive := newest("Jostle-*.tar.gz"), place := folder / "our programs")
    subprocess.run(["chmod", "-R", "a+rX,a-w", place], check=True)
    yield f"{megabytes(place):.0f} MB, and {archive.stat().st_size / 1e6:.0f} MB as an archive"
    user = User(folder / "home", place / "Jostle" / "jostle", unprivileged=True)
    yield from use_bundle(user)
    user.run("run", "queue-release", "--duration", "1", "--out", "old", NUMBA_CPU_NAME="generic")
    assert user.kernels()
    yield "for another processor it compiles kernels of its own"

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
    user.run("run", "classroom-wing", "--out", "run")
    assert json.loads((user.home / "run/summary.json").read_text())["people"]["remaining"] == 0
    user.run("report", "run", "-o", "run.pdf")
    with user.window():
        user.press(MAIN, "space")
        wait_for("the crowd to move", lambda: user.played() > 0.1)
        user.press(MAIN, "F1")
        user.press("[Mm]anual", "Escape")
    yield "it runs a building, writes its report, and opens the window and the manual"


def wheel(folder):
    subprocess.run([sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", folder, ROOT], check=True)
    yield from installed(folder, next(folder.glob("*.whl")))


def git(folder):
    yield from installed(folder, f"git+{ROOT.as_uri()}")


if __name__ == "__main__":
    start_xvfb()
    trials = {each.__name__: each for each in (bundle, scenes, windows, wheel, git)}
    for name in sys.argv[1:] or trials:
        with tempfile.TemporaryDirectory(prefix="jostle-") as scratch:
            Path(scratch).chmod(0o755)
            for finding in trials[name](Path(scratch)):
                print(f"{name}: {finding}", flush=True)
