"""The memory that 1,000 steps on 100,000 nodes take, beside the size of their results.

python tests/benchmarks/long_transient.py
"""

import tempfile
import time
from pathlib import Path

from solid import peak_gigabytes

import fegui

project = fegui.build(
    {
        "space": "plane",
        "geometry": [{"kind": "rectangle", "name": "plate", "corner": [0, 0], "size": [0.2, 0.1]}],
        "regions": {"face": {"edges": "x == 0"}},
        "materials": {"steel": {"conductivity": 40, "density": 8000, "specific_heat": 500}},
        "sections": [{"kind": "plane_strain", "material": "steel"}],
        "mesh": {"size": 0.00095},
        "conditions": [{"kind": "heat_flux", "on": "face", "value": 1e5}],
        "studies": {"warm": {"kind": "heat_transient", "initial": 300, "end": 1000, "step": 1}},
    }
)
start = time.perf_counter()
print(dict(project.solve()._data.results["warm"].summary))
with tempfile.TemporaryDirectory() as folder:
    project.save(path := Path(folder, "warm.fegui"))
    print("T at 500 s, reopened:", fegui.load(path).probe(read="temperature", at=[0, 0], time=500))
    size = path.stat().st_size / 1e9
peak = peak_gigabytes()
print(f"{time.perf_counter() - start:.0f} s; peak memory {peak:.2f} GB, {peak / size:.2f} of the file's {size:.2f} GB")
