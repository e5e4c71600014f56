"""Measures sealgate beside nginx and HAProxy, and prints each figure with its target.

Exits with 1 if a target is missed, and with 2 if a measurement fails.
"""

import argparse
import os
import platform
import re
import resource
import signal
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from . import servers
from .chart import chart
from .lab import SEALGATE, Lab
from .processes import LOAD_CORE, PROXY_CORE, Failure, free_port, output
from .report import Row, table
from .rows import ROWS

CHART = Path("docs/performance.svg")


def main() -> int:
    options = _options()
    # The servers have sessions of their own, so only unwinding ends them.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        rows = _measure(options)
    except Failure as failure:
        print(f"\n{failure}", file=sys.stderr)
        return 2

    machine, judged = _machine(), options.scale == 1
    print(f"\n{machine}; {options.rounds} rounds of {options.seconds} s\n\n{table(rows, judged)}")
    is_whole = judged and not options.rows and options.rounds >= 5
    if path := options.chart or (CHART if is_whole else None):
        path.write_text(chart(rows, machine), encoding="utf-8")
        print(f"\nThe chart is in {path}.")
    return int(judged and not all(row.met for row in rows))


def _options() -> argparse.Namespace:
    rows = "\n".join(f"  {name:12}{measure.__doc__}" for name, measure in ROWS.items())
    parser = argparse.ArgumentParser(
        "benches/run", description=__doc__, epilog=f"rows:\n{rows}", formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("rows", nargs="*", metavar="ROW", help="what to measure (default: all)")
    parser.add_argument("--rounds", type=int, default=5, help="how often each figure is taken (default: 5)")
    parser.add_argument("--seconds", type=int, default=2, help="about how long a round takes (default: 2)")
    parser.add_argument("--scale", type=float, default=1, help="multiplies counts and rates, to try the harness")
    parser.add_argument("--chart", type=Path, help=f"where to draw the chart (default after a whole run: {CHART})")
    options = parser.parse_args()
    if unknown := [row for row in options.rows if row not in ROWS]:
        parser.error(f"there is no row {unknown[0]}: choose from {', '.join(ROWS)}")
    if min(options.rounds, options.seconds, options.scale) <= 0:
        parser.error("--rounds, --seconds and --scale must be above 0")
    return options


def _measure(options: argparse.Namespace) -> list[Row]:
    if LOAD_CORE == PROXY_CORE:
        raise Failure("two cores are needed: one for the proxy, one for its load")
    os.sched_setaffinity(0, {LOAD_CORE})
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))

    rows: list[Row] = []
    with TemporaryDirectory(prefix="sealgate-bench-") as folder:
        lab = Lab(Path(folder), free_port(), options.rounds, options.seconds, options.scale)
        # Started by root, nginx reads its files as nobody.
        lab.folder.chmod(0o755)
        output(SEALGATE, "keygen", lab.key)
        with servers.backend(lab):
            for name in options.rows or ROWS:
                print(f"{name}: ", end="", file=sys.stderr, flush=True)
                start = time.monotonic()
                measured = ROWS[name](lab)
                figures = ", ".join(row.result.figure for row in measured)
                print(f"{figures} (took {time.monotonic() - start:.0f} s)", file=sys.stderr)
                rows += measured
    return rows


def _machine() -> str:
    model = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or [platform.machine()]
    versions = output("sh", "-c", "nginx -v 2>&1; haproxy -v")
    nginx, haproxy = re.findall(r"(?:nginx/|Proxy version )([\d.]+)", versions)
    kernel = platform.release().split("-")[0]
    ours = output(SEALGATE, "--version").strip()
    return f"{model[0]}, {os.cpu_count()} cores, Linux {kernel}; {ours}, nginx {nginx}, HAProxy {haproxy}"


if __name__ == "__main__":
    sys.exit(main())
