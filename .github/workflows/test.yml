name: test
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - run: python -m pip install --constraint constraints.txt --editable ".[dev]"
      - run: python -m pytest -n auto --dist loadfile
      - run: python -m albp reproduce
        if: runner.os != 'Linux'
      # The baselines are those of x86-64 Linux.
      - run: python -m albp reproduce --check && ruff check . && mypy && lint-imports
        if: runner.os == 'Linux'
