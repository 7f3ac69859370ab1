"""The workbook to start from: a small invented instance, and a sheet that explains the rest."""

from mmirp_core.io.sheets.apply.column_checks import HELP_SHEET
from mmirp_core.io.sheets.layout import COLUMNS, FURTHER, INFO, VERSION
from mmirp_core.io.sheets.values.kinds import meaning
from mmirp_core.io.sheets.write.writer import instance_tables
from mmirp_core.io.table_files import workbook_bytes
from mmirp_core.model.fields import UNIT_NAMES
from mmirp_core.model.instance import Instance, instance_of

ABOUT = {
    "customers": "A row for each customer, with lat and lon or with x and y.",
    "demand": "A row for each customer and product, and a column for each period.",
    "orders": "Optional. A row for each product of a will-call customer's order; or only its name.",
    "products": "A row for each product.",
    "vehicles": "A row for each vehicle.",
    "supplier": "One row: where trips start and end.",
    "depots": "Optional. A row for each further depot. A vehicle names its own under depot.",
    "durations": "Optional. Driving hours, laid out as the distances, in place of a speed.",
    "production": "Optional. A product with a row here is limited to its stock and production.",
    "distances": "Optional. From each row's site to each column's, depots too; or: no road.",
    "periods": "Optional. A label for every period, such as its date.",
    "settings": "The name, the currency and units, and how distance and storage are measured.",
}
_BAKERIES = (
    ("Harbour Bakery", 51.905, 4.487, [12, 10, 14, 12, 18]),
    ("Old Town Bread", 52.012, 4.359, [8, 8, 9, 8, 12]),
    ("Station Café", 52.081, 4.324, [4, 5, 4, 6, 7]),
    ("Market Ovens", 52.011, 4.711, [10, 9, 10, 11, 15]),
)


def template_instance() -> Instance:
    van = {"fixed_cost": 40, "cost_per_distance": 0.9, "max_hours": 8, "speed": 45}
    customers = [
        {
            "id": name,
            "lat": lat,
            "lon": lon,
            "storage": 900,
            "service_hours": 0.25,
            "closed": [3] if name == "Station Café" else [],
            "demand": {"Flour": flour, "Sugar": [units // 3 for units in flour]},
            "initial_stock": {"Flour": 10, "Sugar": 4},
            "safety_stock": {"Flour": 2},
            "holding_cost": {"Flour": 0.2, "Sugar": 0.1},
        }
        for name, lat, lon, flour in _BAKERIES
    ]
    return instance_of(
        name="Four bakeries",
        description="An invented example. Replace its rows with your own.",
        periods=len(_BAKERIES[0][3]),
        distance="great_circle",
        goes_on=True,
        products=[{"id": "Flour", "weight": 25}, {"id": "Sugar", "weight": 10}],
        supplier={"id": "Mill", "lat": 51.99, "lon": 4.52},
        vehicles=[
            {"id": "Van", "capacity": 1200, **van},
            {"id": "Lorry", "capacity": 3000, **van, "fixed_cost": 70, "unavailable": [5]},
        ],
        customers=customers,
    )


def template_workbook() -> bytes:
    tables = instance_tables(template_instance())
    # So these follow whatever the user fills in.
    for row in tables["settings"]:
        row[1] = {"periods": None, "distance": None, "version": VERSION}.get(row[0], row[1])
    tables["settings"][-1:-1] = [[name, None, meaning(name)] for name in UNIT_NAMES]
    guide: list[list[str | None]] = [["sheet", "column", "meaning"]]
    for role, columns in COLUMNS.items():
        guide.append([role, "", ABOUT[role] + " Add this sheet to use it." * (role not in tables)])
        for column in sorted(filter(INFO.__contains__, columns), key=FURTHER[role].__contains__):
            further = "Add this column to use it. " * (column in FURTHER[role])
            guide.append(["", column, f"{further}{meaning(column)}"])
    return workbook_bytes(tables | {HELP_SHEET: guide})
