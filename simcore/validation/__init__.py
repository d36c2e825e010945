"""The checks against papers and experiments, by topic."""

from simcore.validation import bodies, sph_crowd
from simcore.validation.rows import Topic

TOPICS: dict[str, Topic] = {"sph_crowd": sph_crowd.validate, "bodies": bodies.validate}
