#!/bin/sh
# Installs what `npm run test:platforms` needs on Debian, as root: qemu for Linux arm64, musl, and Wine 10 and
# PowerShell for Windows.
# Debian 12's Wine 8 runs neither Bun nor Node 24, so Wine comes from Debian 13, in a root of its own.
set -eu

root=${BOOTLINE_WINE_ROOT:-/var/cache/bootline/wine}

debian_mirror() {
  # shellcheck disable=SC2016 # apt expands the placeholder.
  apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1
}

install_packages() {
  set -- debootstrap debian-archive-keyring qemu-user-static libc6-arm64-cross libstdc++6-arm64-cross libatomic1-arm64-cross \
    musl gcc gcc-aarch64-linux-gnu
  if dpkg -s "$@" >/dev/null 2>&1 && [ -n "$(debian_mirror)" ]; then return; fi
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

install_wine() {
  if [ -f "$root/.complete" ]; then return; fi
  echo "Installing Wine 10 into $root (about 2 minutes, 1.6 GB)"
  mkdir -p "$(dirname "$root")"
  staging=$(mktemp -d "$root.XXXXXX")
  chmod 755 "$staging"
  debootstrap --variant=minbase --include=wine,wine64 trixie "$staging" "$(debian_mirror)" >"$staging.log" 2>&1 || {
    tail -n 20 "$staging.log" >&2
    exit 1
  }
  rm "$staging.log"
  touch "$staging/.complete"
  mv -T "$staging" "$root"
}

# conda-forge has the Windows build of PowerShell 7. Without micromamba, BOOTLINE_PWSH may name any copy of pwsh.exe.
install_powershell() {
  prefix=$(dirname "$root")/powershell
  if [ -n "${BOOTLINE_PWSH:-}" ] || [ -f "$prefix/.complete" ]; then return; fi
  if ! command -v micromamba >/dev/null; then
    echo "PowerShell is not installed, because there is no micromamba. Its tests will be skipped."
    return
  fi
  rm -rf "$prefix"
  micromamba create --quiet --yes --prefix "$prefix" --platform win-64 --override-channels --channel conda-forge powershell=7.5.4
  touch "$prefix/.complete"
}

# Gives musl a C++ library in $1: the shim, which $3 compiles, and behind it Debian's own from $2.
lend_libraries() {
  mkdir -p "$1"
  # An empty library lends the link its name.
  "$3" -shared -nostdlib -x c /dev/null -Wl,-soname,libdebian-c++.so -o "$1/libdebian-c++.so"
  "$3" -shared -fPIC -nostdlib "$(dirname "$0")/musl-shim.c" -Wl,--no-as-needed "$1/libdebian-c++.so" -o "$1/libstdc++.so.6"
  cp -L "$2/libstdc++.so.6" "$1/libdebian-c++.so"
  cp -L "$2/libgcc_s.so.1" "$1"
}

install_musl() {
  lend_libraries /usr/lib/x86_64-linux-musl /usr/lib/x86_64-linux-gnu gcc
  # Debian's library asks for glibc's loader by name.
  ln -sf libstdc++.so.6 /usr/lib/x86_64-linux-musl/ld-linux-x86-64.so.2
  arm=$(dirname "$root")/musl-arm64
  if [ ! -f "$arm/lib/ld-musl-aarch64.so.1" ]; then
    mkdir -p "$arm/apt/partial"
    # With lists of its own, so that the machine's apt gains no architecture.
    set -- -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "Dir::State::Lists=$arm/apt" \
      -o "Dir::Cache=$arm/apt" -o Dir::State::status=/dev/null
    (cd "$arm/apt" && apt-get "$@" update && apt-get "$@" download musl && dpkg -x musl_*.deb musl)
    install -D "$(find "$arm/apt/musl" -name libc.so)" "$arm/lib/ld-musl-aarch64.so.1"
    rm -r "$arm/apt"
  fi
  lend_libraries "$arm/lib" /usr/aarch64-linux-gnu/lib aarch64-linux-gnu-gcc
}

install_packages
install_musl
install_wine
install_powershell
echo "Wine, qemu and musl are ready."
