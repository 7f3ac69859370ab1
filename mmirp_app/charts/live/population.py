"""The whole population: the share of members that visit in each cell, and each member's cost."""

from collections.abc import Sequence

import numpy as np

from mmirp_app.charts.live.curves import TITLE_HEIGHT, Option, heading
from mmirp_app.charts.live.fitness import OPERATORS
from mmirp_app.charts.live.matrix import KEY, matrix_option, rows_shown
from mmirp_core import Instance
from mmirp_core.model.arrays import Floats
from mmirp_core.plotting.style import ACCENT_SCALE, INK
from mmirp_core.solvers.maga.checkpoint import SavedMember

MOST_LABELLED = 12, 8  # rows and columns in which a figure still fits its cell
_ORIGINS = ("first population", "crossover", "mutation")


def shares_option(instance: Instance, shares: Floats) -> Option:
    """Rounding never makes a rare visit 0%, or a common one 100%."""
    option, shown = (
        matrix_option(instance, None, "Members that visit (%)"),
        shares[: rows_shown(instance)],
    )
    percent = np.where(shown == 1, 100, np.clip(np.rint(100 * shown), 1, 99))
    cells = [[t, i, int(percent[i, t])] for i, t in np.argwhere(shown).tolist()]
    fits = all(size <= most for size, most in zip(shown.shape, MOST_LABELLED, strict=True))
    label = {"show": fits, "color": INK, "fontSize": 11}
    option["series"][0] |= {"data": cells, "silent": False, "label": label}
    option["tooltip"] = {"formatter": "{@[2]}% of the members"}
    option["visualMap"] = KEY | {
        "type": "continuous",
        "show": option["visualMap"]["show"],
        "min": 0,
        "max": 100,
        "text": ["All", "Few"],
        "itemHeight": 90,
        "inRange": {"color": list(ACCENT_SCALE)},
    }
    return option


def members_option(members: Sequence[SavedMember], unit: str) -> Option:
    """A bar each, in the colour of what made it."""
    bars = [[n, round(m.fitness, 2), _ORIGINS.index(m.origin)] for n, m in enumerate(members)]
    least, most = members[0].fitness, members[-1].fitness
    floor = max(least - (most - least or least) / 3, 0)  # so that the cheapest has a bar to click
    origins = [
        {"value": n, "label": OPERATORS[origin][0], "color": OPERATORS[origin][1]}
        for n, origin in enumerate(_ORIGINS)
    ]
    return {
        "animation": False,
        "title": [heading("The members, cheapest first. Click one")],
        "tooltip": {"formatter": "{b}: {@[1]}"},
        "grid": {"left": 8, "right": 8, "top": TITLE_HEIGHT + 26, "bottom": 4},
        "xAxis": {"type": "category", "data": [f"#{each.number}" for each in members]},
        "yAxis": {
            "type": "value",
            "name": f"Fitness ({unit or 'cost'})",
            "nameLocation": "middle",
            "min": floor,
            "splitNumber": 3,
            "axisLabel": {"showMinLabel": False},
        },
        "visualMap": KEY | {"type": "piecewise", "pieces": origins},
        "series": [
            {
                "type": "bar",
                "data": bars,
                "barCategoryGap": "12%",
                "selectedMode": "single",
                "select": {"itemStyle": {"borderWidth": 2}},
            }
        ],
    }
