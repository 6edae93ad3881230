# This workflow has never been run. The folder has been built and tried on Linux alone, by .ci/run.
name: Release
on:
  push:
    tags: ["v*", "[0-9]*"]
permissions:
  contents: read
jobs:
  bundle:
    strategy:
      fail-fast: false
      matrix:
        # A folder runs on the system that built it and on later ones, so Linux is an old one.
        os: [windows-latest, macos-latest, ubuntu-22.04]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: python bundle/build.py --zip
      - name: Try what comes out of the zip
        run: |
          unzip -q dist/labctl-*.zip -d unzipped
          python .ci/try_bundle.py unzipped/labctl
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: dist/labctl-*.zip
          if-no-files-found: error

  attach:
    needs: bundle
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - name: Attach the zips to the tag's release, which is a draft if there was none
        run: |
          gh release view "$GITHUB_REF_NAME" >/dev/null || gh release create "$GITHUB_REF_NAME" --draft --verify-tag --notes ""
          gh release upload "$GITHUB_REF_NAME" labctl-*.zip --clobber
