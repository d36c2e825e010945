"""Cycles are collected, and only in the window's thread."""

import gc
import threading

from app.runner.garbage import get_collector


class Cycle:
    def __init__(self, threads):
        self.itself, self.threads = self, threads

    def __del__(self):
        self.threads.append(threading.current_thread())


def test_the_garbage_of_another_thread_is_destroyed_in_the_windows(qtbot, open_window):
    open_window()
    threads = []
    worker = threading.Thread(target=lambda: [Cycle(threads) and None for _ in range(20_000)])
    worker.start()
    worker.join()
    qtbot.waitUntil(lambda: len(threads) == 20_000)
    assert set(threads) == {threading.current_thread()}


def test_garbage_is_collected_before_a_freeze_and_not_kept_by_it(qtbot, open_window, monkeypatch):
    open_window()
    monkeypatch.setattr("app.runner.garbage._LONGEST_WAIT", None)
    threads, when_frozen = [], []
    monkeypatch.setattr(gc, "freeze", lambda: when_frozen.append(len(threads)))
    cycle = Cycle(threads)
    gc.collect()  # it is now in the oldest generation, as a finished run is
    del cycle

    def load():
        with get_collector().freezing():
            pass

    threading.Thread(target=load, daemon=True).start()
    qtbot.waitUntil(lambda: bool(when_frozen))
    assert when_frozen == [1] and threads == [threading.current_thread()]
