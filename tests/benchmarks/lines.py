"""What 1,000 frequency lines cost, beside the modes that they are made from.

python tests/benchmarks/lines.py
"""

import time

import fegui
from fegui.shipped import EXAMPLES

model = fegui.load(EXAMPLES / "tuning_fork.toml").model
model["studies"]["modes"]["modes"] = 12
model["studies"]["tap"]["frequencies"]["count"] = 1000
project, seconds = fegui.build(model).solve("modes"), {}
for study in ("modes", "tap"):
    start = time.process_time()
    project.solve(study)
    seconds[study] = time.process_time() - start
    print(study, dict(project._data.results[study].summary))
print(f"Processor time: {seconds['tap']:.1f} s for the lines, {seconds['tap'] / seconds['modes']:.2f} of the modes'")
