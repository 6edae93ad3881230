name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    container: python:${{ matrix.python }}-bookworm # Debian, for its Chromium
    steps:
      - uses: actions/checkout@v4
      - run: bash .ci/run

  # These jobs have never been run: labctl was written and tested on Linux alone.
  desktop:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Tests, but for those that need Chromium or a PulseAudio server
        run: env -u CI python quickstart.py test -q
      - name: Install as a user does, and run away from the checkout
        run: |
          python -m pip install .
          python .ci/try_installed.py
