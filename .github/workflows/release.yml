# Publishes a release for each tag such as v1.2.3.
# Optional secrets: BOOTLINE_SIGNING_KEY (from "bootline keygen"), and PUBLISH_TOKEN to push to the tap and the bucket.
# Optional variables: HOMEBREW_TAP and SCOOP_BUCKET, each as owner/repository.
# For "bootline.sign", set the variable CODE_SIGNING to true, and the secrets that the steps below name.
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
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - run: npm install
      - name: Stamp the repository's address
        run: npm pkg set "repository=github:$GITHUB_REPOSITORY"
      - name: Build and smoke-test
        run: 'node dist/bin.js build --target "$TARGET"'
      - name: Smoke-test on Alpine
        if: endsWith(matrix.target, '-musl')
        run: docker run --rm -v "$PWD/dist/$TARGET:/app" alpine sh -c 'apk add -q libstdc++ libgcc && /app/bootline --version'
      - name: Verify the ad-hoc signature
        if: runner.os == 'macOS'
        run: codesign --verify --strict "dist/$TARGET/bootline"
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.target }}
          path: dist/${{ matrix.target }}
          if-no-files-found: error

  publish:
    needs: build
    # Only a Mac has codesign and notarytool.
    runs-on: ${{ vars.CODE_SIGNING == 'true' && 'macos-15' || 'ubuntu-24.04' }}
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - run: npm install
      - name: Check the tag against package.json
        run: test "$GITHUB_REF_NAME" = "v$(node -p 'require("./package.json").version')"
      - uses: actions/download-artifact@v8
        with:
          path: dist
      - name: Fetch what is published, so that an older version does not become the latest
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          tag=$(gh release list --limit 1000 --json tagName,isLatest --jq '.[] | select(.isLatest) | .tagName')
          [ -n "$tag" ] || exit 0
          assets=$(gh release view "$tag" --json assets --jq '.assets[].name')
          if grep -qx release.json <<<"$assets"; then
            gh release download "$tag" --pattern release.json --dir dist/release/latest/download
          fi
      - name: Set up the certificates
        if: vars.CODE_SIGNING == 'true'
        env:
          MACOS_CERTIFICATE: ${{ secrets.MACOS_CERTIFICATE }}
          MACOS_CERTIFICATE_PASSWORD: ${{ secrets.MACOS_CERTIFICATE_PASSWORD }}
          WINDOWS_CERTIFICATE: ${{ secrets.WINDOWS_CERTIFICATE }}
        run: |
          cd "$RUNNER_TEMP"
          if [ -n "$MACOS_CERTIFICATE" ]; then
            base64 --decode <<<"$MACOS_CERTIFICATE" >macos.p12
            keychain=$PWD/signing.keychain-db password=$(uuidgen)
            security create-keychain -p "$password" "$keychain"
            security set-keychain-settings -t 7200 "$keychain"
            security unlock-keychain -p "$password" "$keychain"
            security import macos.p12 -k "$keychain" -P "$MACOS_CERTIFICATE_PASSWORD" -T /usr/bin/codesign
            security set-key-partition-list -S apple-tool:,apple: -k "$password" "$keychain" >/dev/null
            security list-keychains -d user -s "$keychain"
          fi
          if [ -n "$WINDOWS_CERTIFICATE" ]; then
            base64 --decode <<<"$WINDOWS_CERTIFICATE" >windows.p12
            echo "WINDOWS_CERTIFICATE_FILE=$PWD/windows.p12" >>"$GITHUB_ENV"
            brew install osslsigncode
          fi
      - name: Make the release
        id: release
        env:
          BOOTLINE_SIGNING_KEY: ${{ secrets.BOOTLINE_SIGNING_KEY }}
          APPLE_ID: ${{ secrets.APPLE_ID }}
          APPLE_TEAM_ID: ${{ secrets.APPLE_TEAM_ID }}
          APPLE_PASSWORD: ${{ secrets.APPLE_PASSWORD }}
          WINDOWS_CERTIFICATE_PASSWORD: ${{ secrets.WINDOWS_CERTIFICATE_PASSWORD }}
        run: |
          npm pkg set "repository=github:$GITHUB_REPOSITORY"
          node dist/bin.js release --no-build --json >dist/made.json
          echo "latest=$(node -p 'require("./dist/made.json").latest')" >>"$GITHUB_OUTPUT"
      - name: Upload
        env:
          GH_TOKEN: ${{ github.token }}
          PRERELEASE: ${{ contains(github.ref_name, '-') }}
          LATEST: ${{ steps.release.outputs.latest }}
        run: gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes --prerelease="$PRERELEASE" --latest="$LATEST" "dist/release/download/$GITHUB_REF_NAME"/*
      - name: Update the tap and the bucket
        if: steps.release.outputs.latest == 'true' && (vars.HOMEBREW_TAP || vars.SCOOP_BUCKET)
        env:
          GH_TOKEN: ${{ secrets.PUBLISH_TOKEN }}
          TAP: ${{ vars.HOMEBREW_TAP }}
          BUCKET: ${{ vars.SCOOP_BUCKET }}
        run: |
          put() {
            old=$(gh api "repos/$1/contents/$2" --jq .sha 2>/dev/null) || old=
            gh api --silent --method PUT "repos/$1/contents/$2" -f "message=bootline $GITHUB_REF_NAME" -f "content=$(base64 <"$3" | tr -d '\n')" ${old:+-f "sha=$old"}
          }
          if [ -n "$TAP" ]; then put "$TAP" "Formula/$(basename dist/release/homebrew/*.rb)" dist/release/homebrew/*.rb; fi
          if [ -n "$BUCKET" ]; then put "$BUCKET" "bucket/bootline.json" "dist/release/scoop/bootline.json"; fi
