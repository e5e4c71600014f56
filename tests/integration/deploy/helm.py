"""Helm 4 without a cluster. The values come as JSON on standard input, over those of the files.

helm.py template CHART [VALUES_FILE...]
helm.py lint CHART [VALUES_FILE...]
helm.py package CHART FOLDER
"""

import json
import sys
from pathlib import Path

import helm_python as helm


def merged(base, over):
    if not (isinstance(base, dict) and isinstance(over, dict)):
        return over
    return base | {name: merged(base.get(name), value) for name, value in over.items()}


def read_values(files):
    values = {}
    for file in files:
        values = merged(values, helm.values_from_yaml(Path(file).read_text()))
    return merged(values, json.load(sys.stdin))


def template(path, *files):
    values = read_values(files)
    with helm.Chart.load(path) as chart:
        chart.validate_schema(values)
        rendered = chart.render(values, name="shop", namespace="web")
    print("\n---\n".join(text for name, text in sorted(rendered.items()) if name.endswith(".yaml") and text.strip()))


def lint(path, *files):
    report = helm.lint(path, read_values(files), strict=True, kube_version="v1.30.0")
    if report["errors"] or any(message["severity"] > 1 for message in report["messages"]):
        sys.exit(json.dumps(report, indent=2))


def package(path, folder):
    print(helm.package(path, destination=folder), end="")


try:
    {"template": template, "lint": lint, "package": package}[sys.argv[1]](*sys.argv[2:])
except helm.HelmError as error:
    sys.exit(str(error))
