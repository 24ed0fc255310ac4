# Publishes a release for each tag such as v1.2.3.
# Optional secrets: BOOTLINE_SIGNING_KEY (from "bootline keygen"), and PUBLISH_TOKEN to push to the tap and the bucket.
# Optional variables: HOMEBREW_TAP and SCOOP_BUCKET, each as owner/repository.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      matrix:
        include:
          - { target: bun-linux-x64, runner: ubuntu-24.04 }
          - { target: bun-linux-arm64, runner: ubuntu-24.04-arm }
          - { target: bun-linux-x64-musl, runner: ubuntu-24.04 }
          - { target: bun-linux-arm64-musl, runner: ubuntu-24.04-arm }
          - { target: bun-darwin-x64, runner: macos-15-intel }
          - { target: bun-darwin-arm64, runner: macos-15 }
          - { target: bun-windows-x64, runner: windows-2025 }
          - { target: bun-windows-arm64, runner: windows-11-arm }
    runs-on: ${{ matrix.runner }}
    env:
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 24
      - run: npm install
      - name: Stamp the repository's address
        run: npm pkg set "repository=github:$GITHUB_REPOSITORY"
      - name: Build and smoke-test
        run: "node dist/bin.js build --target $TARGET"
      - name: Smoke-test on Alpine
        if: endsWith(matrix.target, '-musl')
        run: docker run --rm -v "$PWD/dist/$TARGET:/app" alpine sh -c 'apk add -q libstdc++ libgcc && /app/bootline --version'
      - name: Sign, and run the signed binary
        if: runner.os == 'macOS'
        run: |
          codesign --force --sign - "dist/$TARGET/bootline"
          codesign --verify --strict "dist/$TARGET/bootline"
          "dist/$TARGET/bootline" --version
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist/${{ matrix.target }}
          if-no-files-found: error

  publish:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 24
      - run: npm install
      - name: Check the tag against package.json
        run: test "$GITHUB_REF_NAME" = "v$(node -p 'require("./package.json").version')"
      - uses: actions/download-artifact@v4
        with:
          path: dist
      - name: Make the release
        env:
          BOOTLINE_SIGNING_KEY: ${{ secrets.BOOTLINE_SIGNING_KEY }}
        run: |
          npm pkg set "repository=github:$GITHUB_REPOSITORY"
          node dist/bin.js release --no-build
      - name: Upload
        env:
          GH_TOKEN: ${{ github.token }}
          PRERELEASE: ${{ contains(github.ref_name, '-') }}
        run: gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes --prerelease="$PRERELEASE" "dist/release/download/$GITHUB_REF_NAME"/*
      - name: Update the tap and the bucket
        if: ${{ !contains(github.ref_name, '-') && (vars.HOMEBREW_TAP || vars.SCOOP_BUCKET) }}
        env:
          GH_TOKEN: ${{ secrets.PUBLISH_TOKEN }}
          TAP: ${{ vars.HOMEBREW_TAP }}
          BUCKET: ${{ vars.SCOOP_BUCKET }}
        run: |
          put() {
            old=$(gh api "repos/$1/contents/$2" --jq .sha 2>/dev/null) || old=
            gh api --silent --method PUT "repos/$1/contents/$2" -f "message=bootline $GITHUB_REF_NAME" -f "content=$(base64 -w0 "$3")" ${old:+-f "sha=$old"}
          }
          if [ -n "$TAP" ]; then put "$TAP" "Formula/$(basename dist/release/homebrew/*.rb)" dist/release/homebrew/*.rb; fi
          if [ -n "$BUCKET" ]; then put "$BUCKET" "bucket/bootline.json" "dist/release/scoop/bootline.json"; fi
