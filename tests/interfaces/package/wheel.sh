#!/bin/sh
# The Python module as users get it: by pip from git, which builds a wheel, into a virtual environment.
. tests/interfaces/package/common

copy_source "$work/source"
quietly git -C "$work/source" init
quietly git -C "$work/source" add .
quietly git -C "$work/source" -c user.name=test -c user.email=test@example.org commit -m source
quietly "$python" -m venv --system-site-packages --without-pip "$work/venv"
cd "$work"
quietly venv/bin/python -m pip wheel --no-build-isolation --no-index "git+file://$work/source"
rm -rf source
quietly venv/bin/python -m pip install --no-index sama-*.whl
expect "$work/venv" venv/bin/python -c 'import sama; print(sama.__file__)'
expect 0.02807 venv/bin/python -c 'import sama; print(sama.load("fe2d").analyze(lambda_=1))'
