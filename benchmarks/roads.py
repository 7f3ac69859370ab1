"""How long road distances take: python benchmarks/roads.py FOLDER

FOLDER holds one map (.osm.pbf) and one instance on it (.json). Each time is that of a fresh
`mmirp roads`, start-up included. The cache starts empty.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from mmirp_core import Instance, read_instance, write_instance
from mmirp_core.roads import engine

COLD_SECONDS, PREPARED_SECONDS, SITES = 20, 15, 1000
SCATTER = 0.002  # degrees, about 200 m


def crowded(instance: Instance) -> Instance:
    """Its customers over and over, each copy a little way off."""
    data, random = instance.to_dict(), np.random.default_rng(1)
    customers = []
    for n in range(SITES - len(instance.all_depots)):
        model = data["customers"][n % len(instance.customers)]
        lat, lon = random.normal((model["lat"], model["lon"]), SCATTER).round(6).tolist()
        customers.append(model | {"id": f"C{n + 1}", "lat": lat, "lon": lon})
    return Instance.from_dict(data | {"customers": customers})


def meets(label: str, target: float, file: Path, map_file: Path, work: Path) -> bool:
    command = [sys.executable, "-m", "mmirp_app.cli", "roads", str(file), "--map", str(map_file)]
    command += ["--out", str(work / "out.json")]
    start = time.perf_counter()
    done = subprocess.run(
        command, env=os.environ | {"MMIRP_CACHE": str(work)}, capture_output=True, text=True
    )
    seconds = time.perf_counter() - start
    if done.returncode:
        sys.exit(done.stderr)
    named, stranded = (done.stderr.count(words) for words in ("Warning:", "No road leads"))
    verdict = "met" if seconds < target else "MISSED"
    print(f"{label}: {seconds:.1f} s, target {target} s, {verdict}", end="; ")
    print(f"{named} warnings, {stranded} of them for unreachable sites")
    return seconds < target


def main(folder: Path) -> None:
    maps, files = (sorted(folder.glob(pattern)) for pattern in ("*.osm.pbf", "*.json"))
    if len(maps) != 1 or len(files) != 1:
        sys.exit(f"{folder} must hold one .osm.pbf file and one .json file")
    engine.required()
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        write_instance(work / "crowded.json", crowded(read_instance(files[0])))
        cold = meets(f"{files[0].name} from cold", COLD_SECONDS, files[0], maps[0], work)
        warm = meets(f"{SITES:,} sites", PREPARED_SECONDS, work / "crowded.json", maps[0], work)
    sys.exit(not (cold and warm))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
