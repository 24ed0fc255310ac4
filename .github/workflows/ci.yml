name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  everything:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    # Wine's root needs mounts of its own.
    container: { image: "node:20-bookworm", options: --privileged --init }
    steps:
      - uses: actions/checkout@v7
        # Some tests build the first release.
        with: { fetch-depth: 0 }
      - uses: mamba-org/setup-micromamba@v2
      - run: chown -R root . && .ci/run

  native:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - run: npm ci
      - run: npm test -- test/behaviour
      - name: Make a release for install.ps1
        if: runner.os == 'Windows'
        run: node dist/bin.js release --no-build --target bun-windows-x64
      - name: install.ps1 on PowerShell 5.1, as through irm | iex
        if: runner.os == 'Windows'
        shell: powershell
        run: |
          $env:BOOTLINE_RELEASE_URL = "$PWD\dist\release"
          Get-Content -Raw install.ps1 | Invoke-Expression
          & "$env:LOCALAPPDATA\Programs\bootline\bin\bootline.exe" __uninstall
      - name: install.ps1 on PowerShell 7, as a file
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          ./install.ps1 -Dir "$env:RUNNER_TEMP\my bin" -NoModifyPath
          & "$env:RUNNER_TEMP\my bin\bootline.exe" --version

  alpine:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - run: docker run --rm --init -v "$PWD:/src" -w /src node:24-alpine sh -c 'npm ci && npm test -- test/behaviour'
