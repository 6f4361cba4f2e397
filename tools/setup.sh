# shellcheck shell=bash
# What the scripts in tools/ share: installing packages and building. Source it.
#
# SPDX-License-Identifier: GPL-2.0-or-later

project=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
build_packages=(gcc libc6-dev make cmake pkgconf libglib2.0-dev libwireshark-dev libwiretap-dev tshark)
# shellcheck disable=SC2034
lab_packages=(python3 gobgpd frr iproute2 nftables ethtool)

# Debian's Python packages are for this interpreter, which need not be the first on PATH.
export IFIT_PYTHON=${IFIT_PYTHON:-/usr/bin/python3}
export PYTHONDONTWRITEBYTECODE=1

say() {
    printf '%s: %s\n' "${0##*/}" "$*" >&2
}

fail() {
    say "$@"
    exit 2
}

# Has a status of its own, EX_UNAVAILABLE, which neither a build nor pytest gives. .ci/run looks for it.
cannot_install_status=69
cannot_install() {
    say "$@"
    exit $cannot_install_status
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# SYSTEMD_OFFLINE keeps the routing daemons that the lab needs from being started as services.
# What apt prints is shown only if it fails.
apt_get() {
    local log
    log=$(as_root env DEBIAN_FRONTEND=noninteractive SYSTEMD_OFFLINE=1 apt-get -qq -o Dpkg::Use-Pty=0 \
        -o DPkg::Lock::Timeout=300 -o Acquire::Retries=3 "$@" </dev/null 2>&1) && return
    echo "$log" >&2
    return 1
}

# need PACKAGE...: installs those that are missing, with the ones that any build needs.
need() {
    local package missing=()
    if ! command -v apt-get >/dev/null; then
        say "there is no apt here; this needs your system's equivalents of: ${build_packages[*]} $*"
        return
    fi
    for package in "${build_packages[@]}" "$@"; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    say "installing missing packages: ${missing[*]}"
    apt_get update || say "the package lists could not be updated; trying with those at hand"
    apt_get install -y --no-install-recommends "${missing[@]}" ||
        cannot_install "could not install them; as root, run: apt-get install ${missing[*]}"
}

# The folder for builds: build/ in the checkout, or one in the user's cache if that is not theirs to write.
build_root() {
    if [ -n "${IFIT_BUILD_ROOT:-}" ]; then
        echo "$IFIT_BUILD_ROOT"
    elif { [ -O "$project/build" ] || [ ! -e "$project/build" ]; } && [ -O "$project" ] && [ -w "$project" ]; then
        echo "$project/build"
    else
        echo "${XDG_CACHE_HOME:-$HOME/.cache}/wireshark-ifit/$(cksum <<<"$project" | cut -d ' ' -f 1)"
    fi
}

# build NAME [cmake arguments]: builds quietly in a folder of that name, and leaves its path in IFIT_BUILD.
build() {
    local log
    IFIT_BUILD=$(build_root)/$1
    export IFIT_BUILD
    shift
    if [ -f "$IFIT_BUILD/CMakeCache.txt" ] &&
        ! grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$project" "$IFIT_BUILD/CMakeCache.txt"; then
        rm -rf "$IFIT_BUILD" # the checkout has moved
    fi
    [ -f "$IFIT_BUILD/ifit.so" ] || say "building in $IFIT_BUILD"
    log=$({ cmake -S "$project" -B "$IFIT_BUILD" "$@" &&
        cmake --build "$IFIT_BUILD" --parallel "$(getconf _NPROCESSORS_ONLN)"; } 2>&1 </dev/null) ||
        fail "the build failed:"$'\n'"$log"
}
