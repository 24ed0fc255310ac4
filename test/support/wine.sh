#!/bin/sh
# Runs a Windows program under the Wine that build/setup-platforms.sh installed. WINE_SCRATCH is the folder it may see.
# With WINE_CONSOLE, the program gets a console and .NET, as PowerShell needs, and no input.
# WINEPREFIX may name a folder in WINE_SCRATCH, for a Windows with a registry of its own.
set -eu
root=${BOOTLINE_WINE_ROOT:-/var/cache/bootline/wine}

if [ "$1" != --inside ]; then
  # Node under Wine cannot write to a Unix pipe, so its output goes through files.
  io=$(/usr/bin/mktemp -d "$WINE_SCRATCH/io-XXXXXX")
  /bin/cat >"$io/in"
  code=0
  if [ -n "${WINE_CONSOLE:-}" ]; then
    # Without a console, pwsh.exe runs nothing and exits with 0. Wine gives it one if stdin is a terminal.
    line="stty cols 250 rows 50; exec /usr/bin/unshare --mount"
    for word in "$0" --inside "$@"; do line="$line '$(printf '%s' "$word" | /bin/sed "s/'/'\\\\''/g")'"; done
    SHELL=/bin/sh /usr/bin/script --quiet --return --command "$line >>'$io/out' 2>>'$io/err'" /dev/null </dev/null >/dev/null || code=$?
  else
    /usr/bin/unshare --mount "$0" --inside "$@" <"$io/in" >>"$io/out" 2>>"$io/err" || code=$?
  fi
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
export WINEPREFIX="${WINEPREFIX:-$WINE_SCRATCH/wine}" WINEDEBUG=-all LANG=C.UTF-8 WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe=d'
if [ -n "${WINE_CONSOLE:-}" ]; then
  # Wine loads no .NET assembly without mscoree.
  WINEDLLOVERRIDES='mshtml,winemenubuilder.exe=d'
fi
exec /usr/sbin/chroot "$root" /usr/bin/env -C "$PWD" "$program" "$@"
