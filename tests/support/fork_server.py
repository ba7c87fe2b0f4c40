"""A script that imports what is slow to import, and then forks `python -m pytest` for each request.

A request is a line of JSON on standard input, and the answer is a line with the exit status.
"""

import gc
import json
import os
import runpy
import sys
from importlib import import_module

SLOW_TO_IMPORT = (
    "pytest",
    "_pytest.junitxml",
    "jinja2",
    "pytest_reliability.assessment.assess",
    "pytest_reliability.history.store",
    "pytest_reliability.plugin.activation",
    "pytest_reliability.reporters",
)


def become_pytest(arguments, folder, variables, files):
    for number, path in enumerate([os.devnull, *files]):
        os.dup2(opened := os.open(path, os.O_RDWR | os.O_CREAT), number)
        os.close(opened)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    sys.path[:0] = [folder, *filter(None, variables.get("PYTHONPATH", "").split(os.pathsep))]
    sys.argv[1:] = arguments
    runpy.run_module("pytest", run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    del sys.path[0]
    for name in SLOW_TO_IMPORT:
        import_module(name)
    gc.freeze()
    for request in sys.stdin:
        if not (child := os.fork()):
            become_pytest(*json.loads(request))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
