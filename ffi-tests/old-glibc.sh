#!/bin/sh
# old-glibc.sh FOLDER
# Unpacks in FOLDER the glibc 2.31 of Debian 11, from the mirror that apt uses. It installs nothing.
set -eu
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 2>/dev/null | head -n 1)
if [ -z "$mirror" ]; then
    echo "apt knows no Debian mirror. Run apt-get update, or set FSBP_OLD_ROOT to the files of an old system." >&2
    exit 1
fi

mkdir -p "$1/apt/lists/partial"
cd "$1/apt"
echo "deb [target=Packages] $mirror bullseye main" >sources.list
: >status
apt_get() {
    apt-get -qq -o Dir::Etc::SourceList="$PWD/sources.list" -o Dir::Etc::SourceParts=- -o Dir::Cache="$PWD" \
        -o Dir::State::Lists="$PWD/lists" -o Dir::State::status="$PWD/status" "$@"
}
apt_get update
apt_get download libc6 libgcc-s1
for package in *.deb; do
    dpkg-deb --extract "$package" ..
done
