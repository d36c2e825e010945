"""The quick checks against data that the project does not hold. They run where JOSTLE_DATA names it."""

import pytest

from simcore.validation.bodies import CASES, PUSHES, case_error, push_error
from tests.support import shared_data


@pytest.mark.parametrize("name", CASES)
def test_a_lemons_case_follows_the_equations(name):
    assert case_error(shared_data("lemons", "cases", name)) <= CASES[name]


@pytest.mark.parametrize("name", PUSHES)
def test_a_real_push_is_followed(name):
    assert push_error(shared_data("push", name)) <= PUSHES[name][0]
