#!/bin/sh
# What users stored with an earlier release still works. The files in tests/released are never renewed.
. tests/interfaces/package/common

for version in tests/released/*/; do
  expect ', expected ' "$build/sama" check "$version/stored.lua"
  quietly cc -std=c11 -Wall -Werror -I runtime/include -x c "$version/kernel.c.frozen" "$version/main.c.frozen" \
    -L "$build" -lsama -lm -Wl,-rpath,"$build" -o "$work/stored"
  quietly "$work/stored"
done
