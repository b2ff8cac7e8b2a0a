#!/bin/sh
# Generated code compiles without warnings under gcc and clang, is the same on every run, and stands alone.
. tests/interfaces/package/common
sama=$build/sama

compile() {
  quietly "$sama" gen "$@" -o "$work/code"
  for compiler in 'gcc -O2 -march=native' 'clang -O1'; do
    # shellcheck disable=SC2086 # the compiler has flags
    quietly $compiler -std=c11 -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror -I runtime/include \
      -c "$work/code/kernel.c" -o "$work/kernel.o"
  done
}

for file in stencils/*.lua; do
  compile "$file"
done
compile fe2d --smoother ilu --post-smoother line-x --coarse galerkin --levels 3
compile helmholtz2d --smoother ilu
compile fd2d --smoother block-red-black:3x2 --coarsen 3
compile stokes2d --smoother vanka --post-smoother distributive
compile qp2d --set degree=3 --smoother schwarz
compile fd2d --smoother ras:2x2+1
compile tests/inputs/shifted-laplacian.lua
compile tests/inputs/poisson-qp.lua --smoother bddc-dirichlet:2x2

for run in 1 2 3; do
  SAMA_CACHE=$work/cache$run quietly "$sama" gen rotated2d --smoother ilu --coarse galerkin -o "$work/run$run"
  cmp "$work/run1/kernel.c" "$work/run$run/kernel.c" || die "two runs gave different code"
done

quietly "$sama" gen anisotropic2d --smoother line-y -o "$work/alone"
quietly cmake -S "$work/alone" -B "$work/alone/build"
quietly cmake --build "$work/alone/build"
analyzer=$work/alone/build/anisotropic2d
if ldd "$analyzer" | grep -i lua; then die "the analyzer needs Lua"; fi
set -- --time bdf2 --lambda 1,4 --set eps=0.3 --pre 2 --omega 0.9 --levels 3 --cycle V --compute mu,rho,rate_3
[ "$(PATH='' "$analyzer" "$@")" = "$("$sama" analyze anisotropic2d --smoother line-y "$@")" ] ||
  die "the analyzer and sama disagree"
set -- --steady --cells 64 --levels all --cycle V --krylov gmres --compute typical_count
[ "$(PATH='' "$analyzer" "$@")" = "$("$sama" analyze anisotropic2d --smoother line-y "$@")" ] ||
  die "the analyzer and sama count differently"
expect dirichlet "$analyzer" measure --cells 16
expect --lambda "$analyzer" --help
if "$analyzer" --smoother gs 2>"$work/log"; then die "the analyzer took another smoother"; fi
grep -q 'fixed in this kernel as line-y' "$work/log" || die "$(cat "$work/log")"
