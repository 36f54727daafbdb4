# Packs a release on one Linux machine, and then tests the tarballs on each real platform. Publishing them is a step
# for a maintainer.
name: release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:
permissions:
  contents: read

jobs:
  prebuild:
    runs-on: ubuntu-24.04
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: npm run prebuild
      - run: npm run test:platforms -- binaries
      - uses: actions/upload-artifact@v4
        with: { name: tarballs, path: build/release }

  test:
    needs: prebuild
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, macos-15-intel, macos-15, windows-2022]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: actions/download-artifact@v4
        with: { name: tarballs, path: build/release }
      - run: npm run test:platforms -- here

  test-musl:
    needs: prebuild
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with: { name: tarballs, path: build/release }
      - run: docker run --rm -v "$PWD:/tetrode" -w /tetrode node:20-alpine npm run test:platforms -- here
