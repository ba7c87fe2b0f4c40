# Save as .github/workflows/nightly.yml. Replace OWNER and REF with where you get the action from.
name: Nightly

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions: {}

concurrency: nightly

jobs:
  draw:
    name: Draw until it is enough
    runs-on: ubuntu-latest
    timeout-minutes: 45
    permissions:
      contents: write # saves the history
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # to measure what has changed since the last night
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: pip install --editable . pytest pytest-xdist git+https://github.com/OWNER/pytest-reliability@REF
      - run: pytest-reliability pull # the draws so far, and the seeds that failed
        env:
          PYTEST_RELIABILITY_TOKEN: ${{ github.token }}
      - id: tests
        run: |
          pytest -n auto --reliability-until=30m --reliability-environment=nightly --junitxml=junit.xml || status=$?
          echo "status=${status:-0}" >> "$GITHUB_OUTPUT"
          exit "${status:-0}"
      - uses: OWNER/pytest-reliability@REF
        if: ${{ !cancelled() }}
        with:
          results: junit.xml
          exit-status: ${{ steps.tests.outputs.status || 124 }} # a step that timed out has none
          environment: nightly # the same as above, so that a seed passes where it failed
          gate: true
