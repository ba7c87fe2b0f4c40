# Save as .github/workflows/tests.yml. Replace OWNER and REF with where you get the action from.
name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions: {}

jobs:
  test:
    name: Test
    runs-on: ubuntu-latest
    permissions:
      contents: write # saves the history
      pull-requests: write # comments
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: pip install . pytest
      - run: pytest --junitxml=junit.xml
      - uses: OWNER/pytest-reliability@REF
        if: ${{ !cancelled() }} # failing runs matter most
        with:
          results: junit.xml
