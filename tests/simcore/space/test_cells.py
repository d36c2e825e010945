import numpy as np

from simcore.space.cells import CellSorter


def test_sorting_again_and_again_is_a_stable_sort_by_cell_as_people_move_come_and_go():
    rng, sorter = np.random.default_rng(1), CellSorter((0, 0, 12, 30), 1.0)
    points = rng.uniform(0, 12, (2, 300)).astype(np.float32)
    for count, stride in ((300, 0), (300, 0.05), (280, 0.1), (400, 0.1), (900, 5), (0, 0), (1, 0), (50, 0)):
        points = np.hstack([points, rng.uniform(0, 12, (2, count))])[:, :count] + rng.normal(0, stride, (2, count))
        x, y = points = np.ascontiguousarray(points.clip(0, 11.9), np.float32)
        order, keys = sorter.sort(x, y), 100 * y.astype(int) + x.astype(int)
        assert order.tolist() == np.argsort(keys, kind="stable").tolist()
        assert (sorter.cells.next_cell == np.searchsorted(keys[order], keys[order], "right")).all()
        assert (sorter.cells.row_start == np.searchsorted(keys[order], 100 * np.arange(32))).all()
        points = points[:, order]
