"""What a report says of service points."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from app.output.report.parts import Figure, Heading, Part, Text, list_rows
from app.plots.result_tables import Summary
from app.plots.service_tables import tabulate_servers, tabulate_services
from app.render.theme import SERIES
from simcore.formats.charts import Curve, line_chart
from simcore.formats.measurements import Table
from simcore.measure.queues import Visits

_POINTS = 400


def report_services(summary: Summary, tables: Mapping[str, Table]) -> Iterator[Part]:
    """Yield the waits at each service point, the length of its line through time, and the use of its servers."""
    services = tabulate_services(summary)
    if not services.rows:
        return
    yield Heading("Queues at service points")
    yield from list_rows("Service points", services)
    yield Text("A wait runs from joining the line to being called. Those who gave up are not counted in it.", "note")
    if "services" in tables:
        times, curves = np.linspace(0, summary["simulated_seconds"], _POINTS).tolist(), []
        for row in services.rows[: len(SERIES)]:
            visits = Visits(tables["services"], row.values[0])
            curves.append(Curve(row.values[0], times, [len(visits.list_waits(time)) for time in times]))
        yield Figure(
            partial(line_chart, "People in line", curves), "The people at each service point, in all of its lines."
        )
    yield from list_rows("Servers", tabulate_servers(summary))
