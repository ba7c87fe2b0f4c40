#!/bin/sh
# Sets up .venv in the checkout and runs the demo. PYTHON names another interpreter.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
[ -x "$root/.venv/bin/pip" ] || "${PYTHON:-python3}" -m venv "$root/.venv"
"$root/.venv/bin/pip" install --quiet --disable-pip-version-check --editable "$root"
exec "$root/.venv/bin/python" "$root/examples/demo.py" "$@"
