"""Files are read whole up to a limit, whether or not they state their size."""

import os
import threading

import pytest

from simcore import InputError, files

pytestmark = pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")


def pipe_holding(data, tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    threading.Thread(target=path.write_bytes, args=(data,), daemon=True).start()
    return path


@pytest.mark.parametrize("size", [0, 1, 2, 100])
def test_a_pipe_is_read_whole(size, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "LARGEST_FILE", 100)
    assert files.read_bytes(pipe_holding(bytes(range(size)), tmp_path)) == bytes(range(size))


def test_a_pipe_that_holds_too_much_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "LARGEST_FILE", 100)
    with pytest.raises(InputError, match="bytes or more"):
        files.read_bytes(pipe_holding(bytes(101), tmp_path))
