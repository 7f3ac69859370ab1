"""A year of daily rows for 3,000 tanks, loaded and forecast: python benchmarks/past_loading.py

Each figure is of one fresh `mmirp convert`, start-up included. The time is CPU time.
"""

import os
import subprocess
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from mmirp_core import read_instance

TANKS, DAYS, SIZE = 3_000, 365, 1_000
TARGET_SECONDS, TARGET_MB = 12, 800


def write_sheets(folder: Path) -> np.ndarray:
    """Gives each tank's mean use."""
    rng = np.random.default_rng(1)
    rates, level = rng.uniform(5, 60, TANKS), rng.uniform(400, SIZE, TANKS)
    sites = (f"Tank {n},{43 + rng.random():.4f},{rng.random():.4f},{SIZE}" for n in range(TANKS))
    (folder / "sites.csv").write_text("\n".join(["Customer,Lat,Lon,Tank size (gal)", *sites]))
    with (folder / "readings.csv").open("w") as levels, (folder / "sales.csv").open("w") as sales:
        levels.write("Timestamp,Customer,Level (gal)\n")
        sales.write("Date,Customer,Sold (gal)\n")
        for t in range(DAYS):
            day, used = date(2026, 1, 1) + timedelta(t), rates * rng.uniform(0.7, 1.3, TANKS)
            read = enumerate(level)
            levels.writelines(f"{day} 05:{n % 60:02},Tank {n},{each:.1f}\n" for n, each in read)
            sales.writelines(f"{day},Tank {n},{each:.1f}\n" for n, each in enumerate(used))
            level = np.where(level < 250, SIZE, level) - used
    return rates


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rates = write_sheets(Path(folder))
        for name in ("readings", "sales"):
            command = [sys.executable, "-m", "mmirp_app.cli", "convert", "sites.csv", f"{name}.csv"]
            command += ["out.json", "--supplier", "43,0", "--vehicles", "20x3000"]
            child = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(child.pid, 0)
            if status:
                sys.exit(f"the {name} were refused")
            demand = read_instance(Path(folder, "out.json")).arrays.demand.mean(axis=(1, 2))
            seconds, mb = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
            verdict = "met" if seconds < TARGET_SECONDS and mb < TARGET_MB else "MISSED"
            error = np.mean(abs(demand / rates - 1))
            print(f"{name:<10}{seconds:6.1f} s{mb:6.0f} MB  {verdict}; use is off by {error:.1%}")


if __name__ == "__main__":
    main()
