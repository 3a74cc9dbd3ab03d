"""The packaging network with `recovered(Chain) >= 0.8`, beside another version of msn.

python benchmarks/survivable.py [--against CHECKOUT] [OPTION OF msn run ...]
"""

import argparse
import json
import tempfile
from pathlib import Path

from measure import MSN, Timed, timed

from codemr_lang.resources import EXAMPLES


def run(name: str, msn: list[str], options: list[str]) -> Timed:
    with tempfile.TemporaryDirectory() as folder:
        options = ["--limit", "recovered(Chain)>=0.8", "--no-figures", "--out", folder, *options]
        done = timed(*msn, "run", EXAMPLES / "packaging.msn", *options, memory=True)
        found = json.loads(Path(folder, "results.json").read_text())["within_limits"]
    print(f"{name}: {done.seconds:.0f} s ({done.cpu:.0f} of CPU), {done.megabytes:.0f} MB")
    if found:
        print(f"  {found['status']}, {found['limits']}")
        for design in found["designs"]:
            print(" ", design["id"], design["status"], design["goals"], design["measures"])
    return done


if __name__ == "__main__":
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--against", type=Path)
    given, options = parser.parse_known_args()
    ours = run("This version", MSN, options)
    if other := given.against:
        theirs = run(other.name, ["env", f"PYTHONPATH={other.absolute()}", *MSN], options)
        print(
            f"{theirs.seconds / ours.seconds:.1f} times faster ({theirs.cpu / ours.cpu:.1f} in CPU)"
        )
