"""Measures sealgate beside nginx, HAProxy and Envoy, and prints the figures as a table.

A whole run also writes the table and the chart into the manual. It exits with 1 if a measurement fails.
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

MANUAL, CHART = Path("docs/performance.md"), Path("docs/performance.svg")
FIGURES = re.compile(r"(?<=<!-- figures -->\n).*(?=<!-- end of figures -->)", re.DOTALL)


def main() -> int:
    options = _options()
    # The servers have sessions of their own, so only unwinding ends them.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        rows, failed = _measure(options)
    except Failure as failure:
        print(failure, file=sys.stderr)
        return 1

    machine = _machine()
    figures = f"Measured on {machine}.\n\n{table(rows)}\n"
    print(f"\n{figures}")
    is_whole = options.scale == 1 and not options.rows
    if is_whole:
        manual = FIGURES.sub(lambda _: f"\n{figures}\n", MANUAL.read_text(encoding="utf-8"))
        MANUAL.write_text(manual, encoding="utf-8")
        print(f"The table is in {MANUAL}.", file=sys.stderr)
    if path := options.chart or (CHART if is_whole else None):
        path.write_text(chart(rows, machine), encoding="utf-8")
        print(f"The chart is in {path}.", file=sys.stderr)
    if failed:
        print(f"These failed, and are missing: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


def _options() -> argparse.Namespace:
    rows = "\n".join(f"  {name:12}{measure.__doc__}" for name, measure in ROWS.items())
    parser = argparse.ArgumentParser(
        "benches/run", description=__doc__, epilog=f"rows:\n{rows}", formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("rows", nargs="*", metavar="ROW", help="what to measure (default: all)")
    parser.add_argument("--rounds", type=int, default=5, help="how often each figure is taken (default: 5)")
    parser.add_argument("--seconds", type=int, default=1, help="about how long a round takes (default: 1)")
    parser.add_argument("--scale", type=float, default=1, help="multiplies counts and rates, to try the harness")
    parser.add_argument("--chart", type=Path, help=f"where to draw the chart (default after a whole run: {CHART})")
    options = parser.parse_args()
    if unknown := [row for row in options.rows if row not in ROWS]:
        parser.error(f"there is no row {unknown[0]}: choose from {', '.join(ROWS)}")
    if min(options.rounds, options.seconds, options.scale) <= 0:
        parser.error("--rounds, --seconds and --scale must be above 0")
    return options


def _measure(options: argparse.Namespace) -> tuple[list[Row], list[str]]:
    """Also returns the names of the measurements that failed. One that fails does not cost the others."""
    if LOAD_CORE == PROXY_CORE:
        raise Failure("two cores are needed: one for the proxy, one for its load")
    os.sched_setaffinity(0, {LOAD_CORE})
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))

    rows: list[Row] = []
    failed: list[str] = []
    with TemporaryDirectory(prefix="sealgate-bench-") as folder:
        lab = Lab(Path(folder), free_port(), options.rounds, options.seconds, options.scale)
        # Started by root, nginx reads its files as nobody.
        lab.folder.chmod(0o755)
        output(SEALGATE, "keygen", lab.key)
        subject = ("-subj", "/CN=localhost", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-noenc")
        lab.identity.write_text(output("openssl", "req", "-x509", *subject, "-keyout", "-"))
        with servers.backend(lab):
            for name in options.rows or ROWS:
                start = time.monotonic()
                try:
                    measured = ROWS[name](lab)
                except (Failure, OSError) as failure:
                    print(f"{name} failed: {failure}", file=sys.stderr)
                    failed.append(name)
                    continue
                print(f"{name} took {time.monotonic() - start:.0f} s", file=sys.stderr)
                for row in measured:
                    print("   ", "; ".join(filter(None, row.cells())), file=sys.stderr)
                rows += measured
    return rows, failed


def _machine() -> str:
    model = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or [platform.machine()]
    versions = output("sh", "-c", "nginx -v 2>&1; haproxy -v; envoy --version")
    nginx, haproxy, envoy = re.findall(r"(?:nginx/|Proxy version |version: \w+/)([\d.]+)", versions)
    kernel = platform.release().split("-")[0]
    ours = output(SEALGATE, "--version").strip()
    programs = f"{ours}, nginx {nginx}, HAProxy {haproxy}, Envoy {envoy}"
    return f"{model[0]}, {os.cpu_count()} cores, Linux {kernel}: {programs}"


if __name__ == "__main__":
    sys.exit(main())
