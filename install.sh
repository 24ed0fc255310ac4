#!/bin/sh
# Installs bootline for the current user. Pass --help for the options.
# Nothing runs until the last line, so a download that is cut short changes nothing.

usage() {
  cat <<'END'
Usage: install.sh [options]       through a pipe: ... | sh -s -- [options]

  --version <version>   An exact version
  --runtime <bun|node>  The runtime inside the binary (default: bun)
  --dir <folder>        Where to put it (default: ~/.local/bin; env: BOOTLINE_INSTALL_DIR)
  --no-modify-path      Leave the shell's start-up files alone

BOOTLINE_RELEASE_URL names another URL or folder to install from. The URL may hold a
login, as https://user:password@host/, or BOOTLINE_RELEASE_TOKEN may hold a token.
END
}

fail() {
  printf 'error: %s\n' "$1" >&2
  exit "${2:-1}"
}

has() {
  command -v "$1" >/dev/null 2>&1
}

read_options() {
  while [ $# -gt 0 ]; do
    option=$1
    shift
    case $option in
      --version=* | --runtime=* | --dir=*) value=${option#*=} ;;
      --version | --runtime | --dir)
        [ $# -gt 0 ] || fail "option $option needs a value" 2
        value=$1
        shift
        ;;
    esac
    case $option in
      --version | --version=*) version=${value#v} ;;
      --runtime | --runtime=*) runtimes=$value ;;
      --dir | --dir=*) folder=$value ;;
      --no-modify-path) path_option=$option ;;
      [0-9]* | v[0-9]*) version=${option#v} ;;
      -h | --help) usage && exit ;;
      *) fail "unknown option \"$option\"; try --help" 2 ;;
    esac
  done
  case $runtimes in bun | node | 'bun node') ;; *) fail "the runtime must be bun or node, not \"$runtimes\"" 2 ;; esac
}

# From here on the address holds no password, so no message or command line shows one.
split_login() {
  case $base in http://*@* | https://*@*) ;; *) return 0 ;; esac
  rest=${base#*://}
  authority=${rest%%/*}
  case $authority in
    *@*)
      login=${authority%@*}@
      base=${base%%://*}://${rest#"$login"}
      ;;
    *\]) ;;
    *:*) case ${authority##*:} in *[!0-9]*) fail "a / in the password of BOOTLINE_RELEASE_URL must be written as %2F" ;; esac ;;
  esac
}

find_base() {
  if [ -z "$base" ] && [ -f "$0" ]; then
    # Run as a file, from a checkout or from inside a release folder.
    for candidate in "$(dirname "$0")/dist/release" "$(dirname "$0")/../.."; do
      if [ -z "$base" ] && [ -f "$candidate/latest/download/release.json" ]; then base=$candidate; fi
    done
  fi
  [ -n "$base" ] || fail "set BOOTLINE_RELEASE_URL to the URL or folder of the releases of bootline"
  split_login
  case $base in
    https://*) protocols='=https' ;;
    http://*)
      protocols='=http,https'
      printf '%s\n' "$base" | grep -Eq '^http://(localhost|127(\.[0-9]+){3}|\[::1\])(:[0-9]+)?(/|$)' ||
        fail "refusing $base: plain http is accepted only on loopback"
      ;;
    *)
      [ -d "${base#file://}" ] || fail "$base is neither an https URL nor a folder"
      base=$(CDPATH='' cd -- "${base#file://}" && pwd)
      ;;
  esac
  base=${base%/}
}

detect_platform() {
  case $(uname -m) in
    x86_64 | amd64) cpu=x64 ;;
    aarch64 | arm64) cpu=arm64 ;;
    *) fail "there is no build of bootline for the CPU $(uname -m)" ;;
  esac
  case $(uname -s) in
    Darwin)
      # Under Rosetta, uname says x86_64.
      if [ "$(PATH=$PATH:/usr/sbin sysctl -n hw.optional.arm64 2>/dev/null)" = 1 ]; then cpu=arm64; fi
      platform=darwin-$cpu
      ;;
    Linux)
      platform=linux-$cpu
      # A glibc system may have musl's files too, so its own tools are asked.
      if ! getconf GNU_LIBC_VERSION >/dev/null 2>&1 && ldd --version 2>&1 | grep -q musl; then platform=$platform-musl; fi
      ;;
    MINGW* | MSYS* | CYGWIN*) fail "on Windows, run install.ps1 in PowerShell" ;;
    *) fail "there is no build of bootline for $(uname -s)" ;;
  esac
}

make_scratch() {
  for parent in "${TMPDIR:-/tmp}" "${HOME:-.}"; do
    scratch=$(mktemp -d "$parent/.bootline-XXXXXX" 2>/dev/null) || continue
    trap 'rm -rf "$scratch"' EXIT
    trap 'exit 130' INT
    trap 'exit 143' TERM HUP
    # Hardened systems mount /tmp without the right to run programs.
    printf '#!/bin/sh\n' >"$scratch/probe" && chmod +x "$scratch/probe" && "$scratch/probe" 2>/dev/null && return
    rm -rf "$scratch"
  done
  fail "found no folder to download to and run from; set TMPDIR to one"
}

with_login() {
  printf '%s\n' "${1%%://*}://$login${1#*://}"
}

# A line of a config file for curl.
setting() {
  printf '%s = "%s"\n' "$1" "$(printf '%s' "$2" | tr -d '\r\n' | sed 's/[\\"]/\\&/g')"
}

# Downloads $1 to the scratch folder. $2 is curl's way to show progress.
fetch() {
  to=$scratch/${1##*/}
  if [ -z "$protocols" ]; then
    cp "$base/$1" "$to"
  elif has curl; then
    # curl sends a login to no other origin that a redirect leads to.
    {
      setting url "$(with_login "$base/$1")"
      [ -z "$token" ] || setting header "Authorization: Bearer $token"
    } | curl --config - --globoff --fail --location --show-error "${2:---silent}" --proto "$protocols" --retry 2 --retry-max-time 30 \
      --connect-timeout 20 --speed-limit 1 --speed-time 30 --output "$to"
  elif has wget; then
    # wget would hand a token to any host. BusyBox's lacks these options, and takes a URL only as an argument.
    [ -z "$token" ] || fail "a token needs curl"
    if wget --version 2>/dev/null | grep -q GNU; then
      with_login "$base/$1" | wget --no-verbose --tries=3 --timeout=30 -O "$to" --input-file=-
    else
      wget -q -O "$to" "$(with_login "$base/$1")"
    fi 2>"$scratch/wget.log" || { tail -n 3 "$scratch/wget.log" | sed 's|://[^/]*@|://|g' >&2 && false; }
  else
    fail "downloading needs curl or wget"
  fi || fail "cannot download $base/$1"
}

sha256() {
  if has sha256sum; then
    sha256sum
  elif has shasum; then
    shasum -a 256
  else
    openssl dgst -sha256 -r
  fi
}

find_version() {
  if [ -z "$version" ] || [ "$version" = latest ]; then
    fetch latest/download/release.json
    version=$(tr ',' '\n' <"$scratch/release.json" | sed -n 's/.*"version": *"\([^"]*\)".*/\1/p' | head -n 1)
    [ -n "$version" ] || fail "$base/latest/download/release.json does not describe a release; a proxy or a sign-in page may be in the way"
  fi
  case $version in [!0-9]* | *[!0-9A-Za-z.+-]*) fail "\"$version\" is not a version" 2 ;; esac
}

find_archive() {
  (fetch "download/v$version/SHA256SUMS") || fail "could not get bootline $version; is that a released version?"
  builds=$(sed -n 's/^[0-9a-f]\{64\}  bootline-\(.*\)\.tar\.gz$/\1/p' "$scratch/SHA256SUMS" | tr '\n' ' ')
  grep -Eq '^[0-9a-f]{64}  ' "$scratch/SHA256SUMS" ||
    fail "$base/download/v$version/SHA256SUMS is not a list of checksums; a proxy or a sign-in page may be in the way"
  for runtime in $runtimes; do
    archive=bootline-$runtime-$platform.tar.gz
    case " $builds" in *" $runtime-$platform "*) return ;; esac
  done
  fail "bootline $version has no build for ${runtimes%% *}-$platform. It has: $builds"
}

download() {
  printf 'Downloading bootline %s for %s\n' "$version" "$runtime-$platform" >&2
  progress=--silent
  if [ -t 2 ] && [ -z "${NO_COLOR:-}" ] && [ "${TERM:-}" != dumb ]; then progress=--progress-bar; fi
  fetch "download/v$version/$archive" "$progress"
  digest=$(sha256 <"$scratch/$archive")
  grep -Fqx "${digest%% *}  $archive" "$scratch/SHA256SUMS" || fail "the checksum of $archive does not match SHA256SUMS"
  mkdir "$scratch/unpacked"
  tar -xzf "$scratch/$archive" -C "$scratch/unpacked" 'bootline' || fail "cannot unpack $archive"
}

hand_over() {
  binary=$scratch/unpacked/bootline
  if ! said=$("$binary" __install --help 2>&1 </dev/null); then
    case $platform in *-musl) said="$said
It needs the packages libstdc++ and libgcc. On Alpine, run: apk add libstdc++ libgcc" ;; esac
    fail "bootline $version does not start on this machine: $said"
  fi
  "$binary" __install "--url=$base" ${folder:+"--dir=$folder"} ${path_option:+"$path_option"} </dev/null
}

main() {
  set -eu
  base=''
  # shellcheck disable=SC2154 # The user may set it.
  base=${BOOTLINE_RELEASE_URL:-$base}
  token=${BOOTLINE_RELEASE_TOKEN:-}
  version=''
  runtimes='bun node' folder='' path_option='' protocols='' login=''
  read_options "$@"
  has sha256sum || has shasum || has openssl || fail "checking the download needs sha256sum, shasum or openssl"
  find_base
  detect_platform
  make_scratch
  find_version
  find_archive
  download
  hand_over
}

{ main "$@"; }
