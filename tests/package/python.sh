#!/bin/sh
# The Python module as users get it: by pip from git, which builds a wheel, into a virtual environment.
. tests/package/common

copy_source "$work/source"
quietly git -C "$work/source" init
quietly git -C "$work/source" add .
quietly git -C "$work/source" -c user.name=test -c user.email=test@example.org commit -m source
quietly "$python" -m venv --system-site-packages --without-pip "$work/venv"
cd "$work"
CMAKE_BUILD_TYPE=Debug quietly venv/bin/python -m pip wheel --no-build-isolation --no-index "git+file://$work/source"
rm -rf source
quietly venv/bin/python -m pip install --no-index sama-*.whl
expect "$work/venv" venv/bin/python -c 'import sama; print(sama.__file__)'
quietly venv/bin/python -B -W error -m unittest discover -s "$root/tests/python"
