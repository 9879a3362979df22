#!/bin/sh
# tools.sh NAME FOLDER
# Installs the Python packages of tools/NAME.txt in the virtual environment FOLDER/NAME, unless they are there already.
set -eu
list=$(dirname "$0")/tools/$1.txt environment=$2/$1

cmp -s "$list" "$environment/installed.txt" && exit
rm -rf "$environment"
if ! { python3 -m venv "$environment" && "$environment/bin/pip" install --quiet --no-compile -r "$list"; }; then
    echo "These could not be installed:" $(grep -v '^#' "$list") >&2
    echo "That takes python3 with its venv module (Debian's python3-venv), and a package index that pip can reach." >&2
    exit 1
fi
cp "$list" "$environment/installed.txt"
