#!/bin/sh
# Runs a Windows program under the Wine that build/setup-platforms.sh installed. WINE_SCRATCH is the folder it may see.
set -eu
root=${BOOTLINE_WINE_ROOT:-/var/cache/bootline/wine}

if [ "$1" != --inside ]; then
  # Node under Wine cannot write to a Unix pipe, so its output goes through files.
  io=$(/usr/bin/mktemp -d "$WINE_SCRATCH/io-XXXXXX")
  /bin/cat >"$io/in"
  code=0
  /usr/bin/unshare --mount "$0" --inside "$@" <"$io/in" >>"$io/out" 2>>"$io/err" || code=$?
  /bin/cat "$io/out"
  # Under Wine, Bun fails to open a file relative to a folder's handle, says so, and then opens it by its path.
  # And Wine itself now and then reports that a thread has lost its server.
  /bin/sed -e '/^Internal error: directory mismatch for directory/d' -e '/^wine client error:[0-9a-f]*: /d' "$io/err" >&2
  /bin/rm -r "$io"
  exit "$code"
fi

shift
/bin/mkdir -p "$root$WINE_SCRATCH"
/bin/mount -t proc proc "$root/proc"
/bin/mount --rbind /dev "$root/dev"
/bin/mount --bind "$WINE_SCRATCH" "$root$WINE_SCRATCH"
program=/usr/lib/wine/wine64
if [ "$1" = wineserver ]; then
  program=/usr/lib/wine/wineserver64
  shift
fi
export WINEPREFIX="$WINE_SCRATCH/wine" WINEDEBUG=-all LANG=C.UTF-8 WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe=d'
exec /usr/sbin/chroot "$root" /usr/bin/env -C "$PWD" "$program" "$@"
