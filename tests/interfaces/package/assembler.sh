#!/bin/sh
# Forms from UFL against the matrices that DOLFINx assembles of them.
. tests/interfaces/package/common

quietly cmake --install "$build" --prefix "$work"
cd tests/interfaces/python
XDG_CACHE_HOME=$build/tests/dolfinx OMPI_MCA_ess_singleton_isolated=1 PYTHONPATH=$work/lib/python3/dist-packages \
  quietly "$python" -B -m unittest against_dolfinx
