#!/bin/sh
# Sets up .venv in the checkout and runs the tests. PYTHON names another interpreter.
set -eu
cd "$(dirname "$0")/.."
[ -x .venv/bin/pip ] || "${PYTHON:-python3}" -m venv .venv
.venv/bin/pip install --quiet --disable-pip-version-check --editable '.[dev]'
exec .venv/bin/python -m pytest --numprocesses=auto --dist=worksteal "$@"
