"""Fits resources/bodies/ansur2.json: `python resources/scripts/fit_ansur.py MALE.csv FEMALE.csv`, from ANSUR II."""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

from simcore.formats.tables import TableReader, WantedColumn
from simcore.resources import resource

CREDIT = "Statistics of ANSUR II, the 2012 Anthropometric Survey of U.S. Army Personnel (public release)"
MEASURES = {"breadth": "bideltoidbreadth", "depth": "chestdepth", "height": "stature", "mass": "weightkg"}
# fmt: off
LANDMARKS = (  # whose means shape the 3D templates
    "acromialheight", "anklecircumference", "axillaheight", "biacromialbreadth", "bicepscircumferenceflexed",
    "buttockdepth", "buttockheight", "calfcircumference", "cervicaleheight", "chestbreadth", "chestheight",
    "crotchheight", "footbreadthhorizontal", "footlength", "forearmcircumferenceflexed", "handlength", "headbreadth",
    "headlength", "hipbreadth", "kneeheightmidpatella", "lateralmalleolusheight", "lowerthighcircumference",
    "mentonsellionlength", "neckcircumference", "shoulderelbowlength", "thighcircumference", "waistbreadth",
    "waistdepth", "waistheightomphalion", "wristcircumference", "wristheight",
)
# fmt: on


def fitted(path: Path) -> dict[str, Any]:
    names = [*MEASURES.values(), *LANDMARKS]
    table = TableReader(path, {name: WantedColumn([name]) for name in names}, names)
    columns = {name: table.numbers(name) / (10 if name == "weightkg" else 1000) for name in names}
    values = [columns[name] for name in MEASURES.values()]
    statistics: dict[str, Any] = {
        measure: {
            "mean": round(each.mean(), 2 if measure == "mass" else 4),
            "spread": round(each.std(ddof=1), 2 if measure == "mass" else 4),
            "least": each.min(),
            "most": each.max(),
        }
        for measure, each in zip(MEASURES, values, strict=True)
    }
    statistics["correlations"] = np.atleast_2d(np.corrcoef(values))[np.triu_indices(4, 1)].round(3).tolist()
    landmarks = {name: round(columns[name].mean(), 3) for name in LANDMARKS}
    return {"count": len(values[0]), "statistics": statistics, "landmarks": landmarks}


if __name__ == "__main__":
    men, women = (fitted(Path(name)) for name in sys.argv[1:])
    text = json.dumps({"credit": CREDIT, "men": men, "women": women}, indent=1)
    resource("bodies", "ansur2.json").write_text(text + "\n", encoding="utf-8")
