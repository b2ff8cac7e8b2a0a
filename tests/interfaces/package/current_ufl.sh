#!/bin/sh
# The tests of from_ufl again, with the current UFL and Basix from conda-forge in place of Debian's UFL.
. tests/interfaces/package/common

command -v micromamba >/dev/null || { echo "skipped: this needs micromamba" && exit 77; }
[ -x "$build/fenics/bin/python" ] || quietly micromamba create -y -p "$build/fenics" -c conda-forge fenics-ufl fenics-basix
quietly cmake --install "$build" --prefix "$work"
cd tests/interfaces/python
expect True "$build/fenics/bin/python" -B -c 'import generations; print(generations.IS_CURRENT)'
PYTHONPATH=$work/lib/python3/dist-packages quietly "$build/fenics/bin/python" -B -W error::UserWarning -m unittest test_ufl
