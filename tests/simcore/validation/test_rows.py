from simcore.validation.rows import ValidationContext, near, rising


def test_a_mean_outside_the_tolerance_is_a_miss():
    assert near("a", 2.0, [2.1, 2.3], 0.15) == ("a", "2.00 ±15%", "2.20 (+10%) [2.10 to 2.30]", "pass")
    assert near("a", 2.0, [1.6], 0.15).verdict == "MISS"
    assert near("a", 2.0, [float("nan")], 0.15).verdict == "MISS"


def test_an_ordering_misses_if_any_step_does_not_rise():
    assert rising("a", None, [1, 2, 3]).verdict == "pass"
    assert rising("a", [1, 2, 3], [1, 3, 2]) == ("a", "1.00 < 2.00 < 3.00", "1.00 < 3.00 >= 2.00", "MISS")


def test_cases_run_in_other_processes_come_back_in_order():
    reports = []
    assert ValidationContext(progress=lambda *report: reports.append(report)).run_all(len, [{"a": 1}, {}]) == [1, 0]
    assert reports == [(1, 2), (2, 2)]
