#!/usr/bin/env bash
# Installs what the tests need on Debian 12 or 13, given Node 20 or later, and runs every check.
set -euo pipefail
cd "$(dirname "$0")/.."

# chromium-common holds SwiftShader, the software Vulkan driver that WebGPU runs on without a GPU.
packages=(gcc g++ libc6-dev graphviz chromium chromium-common libvulkan1 openmpi-bin libopenmpi-dev libsimgrid-dev python3-numpy)
[[ $(uname -m) == aarch64 ]] || packages+=(gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user)
install_packages() {
  command -v dpkg-query >/dev/null || return 0
  local missing=() root=()
  for package in "${packages[@]}"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || root=(sudo)
  "${root[@]}" apt-get update -qq
  "${root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Debian has no compiler for macOS. Without zig, that one test is skipped.
zig=${XDG_CACHE_HOME:-$HOME/.cache}/nessie-ts-tests/zig
install_zig() {
  [[ -x $zig/bin/zig ]] || ! command -v micromamba >/dev/null || micromamba create -q -y -p "$zig" -c conda-forge zig
}

# Linting needs none of the packages, so it goes on meanwhile. Only the foreground can ask for a password.
(npm ci && npm run lint) &
linting=$!
install_packages
install_zig || echo "zig could not be installed" >&2
wait "$linting"
PATH=$PATH:$zig/bin npm test
