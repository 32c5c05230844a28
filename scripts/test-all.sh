#!/usr/bin/env bash
# Installs what the tests need on Debian 12 or 13, given Node 20 or later, and runs every check.
set -euo pipefail
cd "$(dirname "$0")/.."

# chromium-common holds SwiftShader, the software Vulkan driver that WebGPU runs on without a GPU.
packages=(gcc g++ libc6-dev chromium chromium-common libvulkan1 openmpi-bin libopenmpi-dev libsimgrid-dev)
if command -v dpkg-query >/dev/null; then
  missing=()
  for package in "${packages[@]}"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  if ((${#missing[@]} > 0)); then
    root=()
    ((EUID == 0)) || root=(sudo)
    "${root[@]}" apt-get update -qq
    "${root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
  fi
fi

npm ci
npm run lint
npm test
