#!/bin/sh
# Every bundled stencil passes `sama check`, and has something to check.
. tests/interfaces/package/common

for file in stencils/*.lua; do
  expect ', expected ' "$build/sama" check "$file"
done
