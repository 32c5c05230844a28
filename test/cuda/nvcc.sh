#!/bin/sh
# Stands in for nvcc: builds the .cu file, unchanged, against the emulator. See toolchain.js.
for argument; do
  shift
  case $argument in
    -O2 | -arch=*) ;;
    *.cu) set -- "$@" -x c++ "$argument" -x none ;;
    *) set -- "$@" "$argument" ;;
  esac
done
exec g++ -std=gnu++17 -O0 -Werror=unused-result -pthread \
  -I "$(dirname "$0")" "$@" "$EMULATOR_OBJECT"
