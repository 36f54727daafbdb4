# Builds the addon on each platform, lays out the prebuilt packages with @napi-rs/cli, and keeps every tarball as an
# artifact. Publishing them is a step for a maintainer.
name: release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:
permissions:
  contents: read

jobs:
  addon:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, platform: linux-x64-gnu }
          - { runner: ubuntu-24.04-arm, platform: linux-arm64-gnu }
          - { runner: macos-15-intel, platform: darwin-x64 }
          - { runner: macos-15, platform: darwin-arm64 }
          - { runner: windows-2022, platform: win32-x64-msvc, flags: --toolset ClangCL }
    runs-on: ${{ matrix.runner }}
    defaults:
      run: { shell: bash }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: npm ci --ignore-scripts
      - run: npx cmake-js build --target tetrode ${{ matrix.flags }}
      - run: cp build/Release/tetrode.node tetrode.${{ matrix.platform }}.node
      - run: node -p "require('./tetrode.${{ matrix.platform }}.node').simdLevels"
      - uses: actions/upload-artifact@v4
        with: { name: "${{ matrix.platform }}", path: "tetrode.*.node" }

  packages:
    needs: addon
    runs-on: ubuntu-24.04
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with: { path: artifacts }
      - run: npm test
      - run: node scripts/prebuilds.js artifacts
      - uses: actions/upload-artifact@v4
        with: { name: tarballs, path: "*.tgz" }
