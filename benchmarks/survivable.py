"""The packaging network with `recovered(Chain) >= 0.8`.

python benchmarks/survivable.py [OPTION OF msn run ...]
"""

import json
import sys
import tempfile
from pathlib import Path

from measure import MSN, timed

from codemr_lang.resources import EXAMPLES

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        options = "--limit", "recovered(Chain)>=0.8", "--no-figures", "--out", folder, *sys.argv[1:]
        done = timed(*MSN, "run", EXAMPLES / "packaging.msn", *options, memory=True)
        found = json.loads(Path(folder, "results.json").read_text())["within_limits"]
    print(f"{done.seconds:.0f} s, {done.megabytes:.0f} MB: {found['status']}, {found['limits']}")
    for design in found["designs"]:
        print(design["id"], design["status"], design["goals"], design["measures"])
