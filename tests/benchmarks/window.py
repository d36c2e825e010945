"""Starts the program on a scene as a user would, and watches its event loop for ten seconds of play."""

import sys
import time

STARTED = time.perf_counter()
WATCHED = 10  # s


class Watcher:
    """A stall is the time between two ticks of a 2 ms timer, less what drawing took of it."""

    def __init__(self, window):
        from PySide6.QtCore import Qt, QTimer

        self.window, self.widget = window, window.viewport.widget
        self.moving_at = self.drawing_since = None
        self.last_tick, self.drawn, self.stall, self.frames = time.perf_counter(), 0.0, 0.0, set()
        window.viewport._canvas.events.draw.connect(self.draw_begins, position="first")
        self.widget.frameSwapped.connect(self.draw_ends)
        self.timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer, timeout=self.tick)
        self.timer.start()

    def draw_begins(self, _):
        self.drawing_since = self.drawing_since or time.perf_counter()

    def draw_ends(self):
        now, frame = time.perf_counter(), self.window.playback.status.frame
        self.drawn, self.drawing_since = self.drawn + now - (self.drawing_since or now), None
        if frame is not None and frame.time > 0:
            self.moving_at = self.moving_at or now
            self.frames.add(frame.time)

    def tick(self):
        now = time.perf_counter()
        if self.moving_at is None and not self.window.playback.playing:  # a lesson with a question waits for Play
            self.window.playback.play()
        if self.moving_at is not None:
            self.stall = max(self.stall, now - self.last_tick - self.drawn)
            if (seconds := now - self.moving_at) > WATCHED:
                from tests.benchmarks.report import report

                real_time_factor = (max(self.frames) - min(self.frames)) / seconds
                report(
                    launch=self.moving_at - STARTED,
                    fps=len(self.frames) / seconds,
                    stall=1000 * self.stall,
                    real_time_factor=real_time_factor,
                )
                self.timer.stop()
                self.window.close()
        self.last_tick, self.drawn = now, 0.0


if __name__ == "__main__":
    from app.cli import main
    from app.window.main_window import MainWindow
    from tests.app.window import Window

    show, watchers = MainWindow.show, []
    MainWindow.__getattr__ = Window.__getattr__
    MainWindow.show = lambda window: (watchers.append(Watcher(window)), show(window))
    main(sys.argv[1:])
