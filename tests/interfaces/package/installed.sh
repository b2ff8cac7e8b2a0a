#!/bin/sh
# The installed program and library, with the source deleted and the prefix moved; and the .deb.
. tests/interfaces/package/common

copy_source "$work/source"
quietly cmake -S "$work/source" -B "$work/source/build" -DSAMA_TESTS=OFF
quietly cmake --build "$work/source/build" --parallel "$jobs"
quietly cmake --install "$work/source/build" --prefix "$work/first"
quietly cpack --config "$work/source/build/CPackConfig.cmake"
for dependency in liblua5.4 liblapacke libopenblas libfftw3 libklu libcholmod libumfpack libnlopt libarpack libcairo c-compiler; do
  expect $dependency dpkg-deb --field "$work"/source/build/sama_*.deb Depends
done
quietly dpkg-deb --extract "$work"/source/build/sama_*.deb "$work/deb"
prefix="$work/moved é"
mv "$work/first" "$prefix"
rm -rf "$work/source"
cp -R tests/interfaces/package/outside "$work/outside"
cd "$work"

expect 0.028079 deb/usr/bin/sama analyze fe2d --lambda 1
PYTHONPATH=deb/usr/lib/python3/dist-packages expect 0.02807 "$python" -c 'import sama; print(sama.load("fe2d").analyze(lambda_=1))'
SAMA_CACHE=$work/cache expect 0.028079 "$prefix/bin/sama" analyze fe2d --lambda 1
expect 'post\-smoother' cat "$prefix/share/man/man1/sama.1"
# shellcheck disable=SC2016 # the inner shell expands these
complete='. "$1/share/bash-completion/completions/sama"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _sama "$1"; echo "${COMPREPLY[*]}"'
expect --sampling bash -c "$complete" - "$prefix" "$prefix/bin/sama" analyze fe2d --samp
expect fe3d-lumped bash -c "$complete" - "$prefix" "$prefix/bin/sama" analyze fe3
expect red-black bash -c "$complete" - "$prefix" "$prefix/bin/sama" tune fe2d --smoother r

library=$(find "$prefix" -name libsama.so)
if nm -D --undefined-only "$library" | grep -E ' (_?exit|abort|puts|putchar|(__)?f?printf(_chk)?|fputs|fwrite|perror|std(out|err))(@|$)'; then
  die "the library can print or exit"
fi
if ldd "$library" "$(find "$prefix" -name libsama-main.so)" | grep lua; then die "the runtime needs Lua"; fi
if nm -D --defined-only "$library" | grep ' T ' | grep -v ' sama_'; then die "the library exports more than its header"; fi

quietly cmake -S outside -B outside/build -DCMAKE_PREFIX_PATH="$prefix"
quietly cmake --build outside/build
expect 0.192464 outside/build/analyzer
expect 0.192464 outside/build/embedded
sleep 1 # make tells changes by their time
echo 'return tensor(stencil { -1, 2, -1 }, stencil { 1 }) / hx^2 + tensor(stencil { 1 }, stencil { -1, 2, -1 }) / hy^2 / 100' >outside/part.lua
quietly cmake --build outside/build
expect 0.961172 outside/build/analyzer

mv "$prefix" "$work/again"
quietly again/bin/sama gen fd2d -o plain
# shellcheck disable=SC2046 # the flags are meant to split
quietly cc plain/main.c plain/kernel.c -o plain/analyzer \
  $(PKG_CONFIG_PATH=$(dirname "$(find again -name sama.pc)") pkg-config --cflags --libs sama-main)
LD_LIBRARY_PATH=$(dirname "$(find again -name libsama.so)") expect 0.192464 plain/analyzer --time steady
