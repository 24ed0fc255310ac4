#!/bin/sh
# Installs what `npm run test:platforms` needs on Debian, as root: qemu for Linux arm64, and Wine 10 for Windows.
# Debian 12's Wine 8 runs neither Bun nor Node 24, so Wine comes from Debian 13, in a root of its own.
set -eu

root=${BOOTLINE_WINE_ROOT:-/var/cache/bootline/wine}

debian_mirror() {
  # shellcheck disable=SC2016 # apt expands the placeholder.
  apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1
}

install_packages() {
  set -- debootstrap debian-archive-keyring qemu-user-static libc6-arm64-cross libstdc++6-arm64-cross libatomic1-arm64-cross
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

install_packages
install_wine
echo "Wine and qemu are ready."
