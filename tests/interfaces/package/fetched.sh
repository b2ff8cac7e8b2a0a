#!/bin/sh
# An outside project gets sama through FetchContent, from a git URL.
. tests/interfaces/package/common

copy_source "$work/repository"
cp -R tests/interfaces/package/outside "$work/outside"
cd "$work"
quietly git -C repository init --initial-branch main
quietly git -C repository add .
quietly git -C repository -c user.name=test -c user.email= commit -m 'Add sama'
quietly cmake -S outside -B outside/build -DSAMA_URL="file://$work/repository"
quietly cmake --build outside/build --parallel "$jobs" --target analyzer embedded
expect 0.192464 outside/build/analyzer
expect 0.192464 outside/build/embedded
sleep 1 # make tells changes by their time
echo 'return import "anisotropic2d"' >outside/problem.lua
quietly cmake --build outside/build --target analyzer
expect 0.961172 outside/build/analyzer
