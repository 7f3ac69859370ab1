"""The roulette wheel, with a needle for each spin."""

from collections.abc import Mapping, Sequence

from mmirp_app.charts.live.curves import Option, heading
from mmirp_core.plotting.style import ACCENT


def wheel_option(shares: Mapping[str, float], draws: Sequence[tuple[float, str]]) -> Option:
    """Both run clockwise from the top. Each draw comes with its needle's colour."""
    slices = [{"name": f"{name}\n{share:.1%}", "value": share} for name, share in shares.items()]
    hidden = {"show": False}
    wheel = {
        "type": "pie",
        "radius": ["50%", "86%"],
        "silent": True,
        "padAngle": 2,
        "label": {
            "position": "inside",
            "color": "#fff",
            "fontSize": 16,
            "lineHeight": 19,
            "textBorderWidth": 0,
        },
        "itemStyle": {"color": ACCENT},
        "data": slices,
    }
    needles = {
        "type": "gauge",
        "radius": "54%",
        "startAngle": 90,
        "endAngle": -270,
        "max": 1,
        "silent": True,
        "z": 5,
        "pointer": {"length": "100%", "width": 7},
        "data": [{"value": draw, "itemStyle": {"color": colour}} for draw, colour in draws],
    }
    bare = dict.fromkeys(("axisLine", "axisTick", "axisLabel", "splitLine", "detail"), hidden)
    return {
        "animation": False,
        "title": [heading("The roulette wheel")],
        "legend": hidden,
        "series": [wheel, needles | bare],
    }
