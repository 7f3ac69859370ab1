"""Limits on size. They are checked on counts, before any array is built."""

from mmirp_core.model.errors import Fault

TOLERANCE = 1e-6  # every limit of an instance holds to within this
LARGEST_NUMBER = 1e12  # sums of such numbers stay finite and whole units stay exact

MOST = {"customers": 5_000, "periods": 366, "products": 100, "vehicles": 1_000}
MOST_CELLS = 5_000_000  # customers × periods × products
MOST_FILE_BYTES = 200_000_000
MOST_TABLE_CELLS = 30_000_000  # in a workbook or CSV file: the largest matrix, and the rest


def size_faults(customers: int, periods: int, products: int, vehicles: int) -> list[Fault]:
    counts = dict(zip(MOST, (customers, periods, products, vehicles), strict=True))
    faults = [
        Fault(f"{count:,} is above the limit of {MOST[name]:,}", name, (name,))
        for name, count in counts.items()
        if count > MOST[name]
    ]
    cells = customers * periods * products
    if cells > MOST_CELLS and not faults:
        faults.append(
            Fault(
                f"{customers:,} × {periods:,} × {products:,} = {cells:,} is above the limit of "
                f"{MOST_CELLS:,}",
                "customers × periods × products",
            )
        )
    return faults
