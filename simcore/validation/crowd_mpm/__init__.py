"""`crowd_mpm` against conservation laws, its own second implementation, the paper's scenes, and real footage."""

from collections.abc import Iterator, Mapping
from typing import Any

from simcore.learn import extra
from simcore.validation.rows import Row, ValidationContext, skipped

_NEEDS_EXTRA = "needs the learn extra"


def _measure(case: Mapping[str, Any]) -> Any:
    return case["job"](*case["of"])


def validate(context: ValidationContext) -> Iterator[Row]:
    """Run the topic's cases, and yield one row for each check."""
    from simcore.validation.crowd_mpm import material

    yield from material.rows()
    if not extra.is_installed():
        yield from (skipped(check, _NEEDS_EXTRA) for check in ("PyTorch's step", "Learning from footage", "Bad videos"))
        return
    from simcore.validation.crowd_mpm import footage, gradients

    yield from gradients.rows()
    yield from footage.refusals()
    trials = footage.trials(context)
    cases = [{"job": gradients.recovered, "of": truth} for truth in gradients.TRUTHS]
    results = context.run_all(_measure, [*({"job": footage.compute_errors, "of": [trial]} for trial in trials), *cases])
    yield from gradients.recovery_rows(results[len(trials) :])
    yield from footage.rows(dict(zip(trials, results, strict=False)))
