"""From a run to an answer, in the window: comparing, studies, reports and pictures."""
