#!/bin/sh
# The tests of the Python module, as it is installed.
. tests/interfaces/package/common

quietly cmake --install "$build" --prefix "$work"
PYTHONPATH=$work/lib/python3/dist-packages quietly "$python" -B -W error -W "ignore:::pyparsing" -W "ignore:::matplotlib" -m unittest discover -s tests/interfaces/python
