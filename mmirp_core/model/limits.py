"""Limits on size. They are checked on counts, before any array is built."""

import os

from mmirp_core.model.errors import Fault, InputError

TOLERANCE = 1e-6  # every limit of an instance holds to within this
LARGEST_NUMBER = 1e12  # sums of such numbers stay finite and whole units stay exact

MOST = {"customers": 5_000, "periods": 366, "products": 100, "vehicles": 1_000}
MOST_FILE_BYTES = 200_000_000
MOST_IN_ALL = {
    "cells": 5_000_000,  # customers × periods × products
    "table cells": 30_000_000,  # in a workbook or CSV file: the largest matrix, and the rest
    "unpacked bytes": MOST_FILE_BYTES,
}
CLASS_JOB_VARIABLE = "_MMIRP_CLASS_JOB"  # set for a class's worker, and so for its children


def lower_for_a_class() -> None:
    """For the rest of this process, whose memory many visitors then share."""
    MOST.update(customers=1_000, periods=60, products=20, vehicles=200)
    MOST_IN_ALL.update({"cells": 50_000, "table cells": 1_500_000, "unpacked bytes": 50_000_000})


if os.environ.get(CLASS_JOB_VARIABLE):
    lower_for_a_class()


def size_faults(customers: int, periods: int, products: int, vehicles: int) -> list[Fault]:
    counts = dict(zip(MOST, (customers, periods, products, vehicles), strict=True))
    faults = [
        Fault(f"{count:,} is above the limit of {MOST[name]:,}", name, (name,))
        for name, count in counts.items()
        if count > MOST[name]
    ]
    cells = customers * periods * products
    if cells > MOST_IN_ALL["cells"] and not faults:
        product = f"{customers:,} × {periods:,} × {products:,} = {cells:,}"
        problem = f"{product} is above the limit of {MOST_IN_ALL['cells']:,}"
        faults.append(Fault(problem, "customers × periods × products"))
    return faults


def check_counts(
    customers: int = 1, periods: int = 1, products: int = 1, vehicles: int = 1
) -> None:
    if faults := size_faults(customers, periods, products, vehicles):
        raise InputError(faults)
