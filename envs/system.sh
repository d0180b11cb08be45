#!/bin/sh
# Installs the missing packages of a list. Elsewhere than Debian and its kin, says what to install.
set -eu
packages=$(sed 's/#.*//' "$(dirname "$0")/${1:-debian.txt}")

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    [ $# = 0 ] || { echo "This system has no apt. Install its equivalents of:" $packages; exit 2; }
    command -v simpleFoam >/dev/null && command -v python3 >/dev/null && exit 0
    echo "This system has no apt. Install Python 3.11 or later with venv, OpenFOAM from openfoam.com"
    echo "(v1912 or later, with simpleFoam on PATH), and your system's equivalents of:"
    echo "$packages" | grep '^lib' | xargs echo "   "
    echo "Then run make again."
    exit 2
fi

missing=
for package in $packages; do
    # An OpenFOAM that the user has sourced is left alone.
    [ "$package" = openfoam ] && command -v simpleFoam >/dev/null && continue
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q ' installed$' ||
        missing="$missing $package"
done
[ -z "$missing" ] && exit 0

sudo=
[ "$(id -u)" = 0 ] || sudo="sudo "
install="env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends$missing"
echo "System packages are missing. This installs them:"
echo "    ${sudo}apt-get update && $sudo$install"
if [ -n "$sudo" ] && ! command -v sudo >/dev/null; then
    echo "There is no sudo here. Have root run that command, then run make again."
    exit 2
fi
${sudo}apt-get update
$sudo$install
