"""An invented town on the equator, where a block is 222.6 m by 221.1 m.

Two grids of streets face each other over a river, with one bridge at the south end. The western
grid's top street is one-way, eastwards. To the north lies an island; to the south, a closed yard.
"""

from mmirp_core import Instance

STEP, SIZE, EAST = 0.002, 15, 17  # large enough that OSRM takes it for the mainland
WIDE, HIGH = 0.22264, 0.22115  # km
BRIDGE = [(SIZE - 1, 0), (EAST, 0)]


def position(column, row):
    return {"lon": round(10 + column * STEP, 6), "lat": round(0.1 + row * STEP, 6)}


def streets(size):
    for first in (0, EAST):
        for n in range(size):
            one_way = {"oneway": "yes"} if (first, n) == (0, SIZE - 1) else {}
            kind = "primary" if n == 0 else "residential"
            yield [(first + c, n) for c in range(size)], {"highway": kind, **one_way}
            yield [(first + n, r) for r in range(size)], {"highway": "residential"}
    yield [(size - 1, 0), (EAST, 0)], {"highway": "primary", "bridge": "yes"}
    yield [(15.5, -3), (15.5, 16)], {"waterway": "river"}
    yield [(2, 18), (3, 18), (4, 18), (5, 18)], {"highway": "residential"}
    yield [(2, -0.5), (3, -0.5)], {"highway": "service"}


def osm_xml(size=SIZE, more=(), marks=()):
    """`more` are further ways, and `marks` the tags of some corners."""
    numbers, ways = {}, []
    for number, (corners, tags) in enumerate([*streets(size), *more], 1):
        parts = [f'<nd ref="{numbers.setdefault(each, len(numbers) + 1)}"/>' for each in corners]
        parts.append(_tags(tags))
        ways.append(f'<way id="{number}" version="1">{"".join(parts)}</way>')
    node = '<node id="{}" version="1" lon="{lon}" lat="{lat}">{}</node>'
    nodes = [
        node.format(number, _tags(dict(marks).get(corner, {})), **position(*corner))
        for corner, number in numbers.items()
    ]
    return "\n".join(['<osm version="0.6">', *nodes, *ways, "</osm>"])


def _tags(tags):
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())


def customer(name, column, row):
    return {"id": name, **position(column, row), "demand": {"Oil": [1]}}


def firm(depot=(1.5, 0), depots=(), **customers):
    """Each site is given as its column and row."""
    return Instance.from_dict(
        {
            "format": "mmirp-instance",
            "version": 1,
            "periods": 1,
            "distance": "great_circle",
            "products": [{"id": "Oil"}],
            "supplier": {"id": "Depot", **position(*depot)},
            "vehicles": [{"id": "T", "capacity": 100}],
            "customers": [customer(name, *place) for name, place in customers.items()],
            "depots": [{"id": f"D{n}", **position(*at)} for n, at in enumerate(depots, 2)],
        }
    )


def crowd(count):
    return firm(**{f"C{n}": (n % 13 + 0.5 + EAST * (n % 2), n % 11) for n in range(count)})
