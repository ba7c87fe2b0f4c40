#!/bin/sh
# Sets up .venv in the checkout and runs the tests. PYTHON names another interpreter.
set -eu
cd "$(dirname "$0")/.."
[ -x .venv/bin/pip ] || "${PYTHON:-python3}" -m venv .venv
.venv/bin/pip install --quiet --disable-pip-version-check --editable '.[dev]'
# These two claim the same marker as pytest-rerunfailures, so only the tests that need one see it.
[ -d .venv/retry-plugins ] || .venv/bin/pip install --quiet --disable-pip-version-check \
  --no-deps --target .venv/retry-plugins flaky pytest-retry
# Many tests start a process of their own, and each would otherwise compile the package again.
.venv/bin/python -m compileall -q pytest_reliability reporters
# pytest rewrites the assertions of its plugins. It can keep the result for those processes too.
unset PYTHONDONTWRITEBYTECODE
export OPENBLAS_NUM_THREADS=1
exec .venv/bin/python -m pytest --numprocesses=auto --dist=worksteal "$@"
