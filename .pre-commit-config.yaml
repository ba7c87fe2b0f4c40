# The quick part of .ci/run. The tools come from the checkout's .venv, so their versions are CI's.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format
        language: system
        types: [python]
      - id: mypy
        name: mypy
        entry: .venv/bin/mypy
        language: system
        files: ^(pytest_reliability|reporters)/
        pass_filenames: false
      - id: import-linter
        name: layers of imports
        entry: .venv/bin/lint-imports --no-cache
        language: system
        files: ^(pytest_reliability/|reporters/|pyproject\.toml)
        pass_filenames: false
