name: Bundles

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  bundle:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: ubuntu-22.04, program: dist/Jostle/jostle}  # an old system, so that it runs on newer ones
          - {os: windows-latest, program: dist/Jostle/jostle-cli.exe}
          - {os: macos-latest, program: dist/Jostle.app/Contents/MacOS/jostle}
    runs-on: ${{ matrix.os }}
    defaults:
      run: {shell: bash}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: {python-version: "3.11"}
      - if: runner.os == 'Windows'
        run: choco install nsis --yes
      - run: python packaging/bundle.py
      - run: ${{ matrix.program }} run evacuation --out build/run
      - run: ${{ matrix.program }} render build/run --until 2 -o build/run.mp4
      - uses: actions/upload-artifact@v4
        with:
          name: Jostle-${{ matrix.os }}
          path: dist/Jostle-*
          if-no-files-found: error
