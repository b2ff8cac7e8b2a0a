#!/bin/sh
# The whole product as pip gives it. First the README's Python example, word for word, in a fresh copy of the source.
. tests/interfaces/package/common

copy_source "$work/source"
cp run .gitignore "$work/source"
mkdir "$work/source/tests"
cd "$work/source"
quietly git init
quietly git add .
quietly git -c user.name=test -c user.email=test@example.org commit -m source
awk '/^```python/ { seen = 1 } seen && /^```/ { file = file ? "" : "../block" ++n; next } file { print >file }' README.md
cp ../block1 "$(sed -n '1s/^# //p' ../block1)"
quietly sh -e ../block2
awk -f "$root/tests/interfaces/package/find_lines.awk" "$work/log" ../block3 || die "it printed: $(cat "$work/log")"

# Then a wheel from a git URL, and its command far from any source.
quietly "$python" -m venv --system-site-packages --without-pip "$work/venv"
cd "$work"
quietly venv/bin/python -m pip wheel --no-build-isolation --no-index "git+file://$work/source"
rm -rf source
quietly venv/bin/python -m pip install --no-index sama-*.whl
PATH=$work/venv/bin:$PATH
expect "$work/venv" python -c 'import sama; print(sama.__file__)'
expect 0.02807 python -c 'import sama; print(sama.load("fe2d").analyze(lambda_=1))'
expect "$work/venv/bin/sama" command -v sama
expect 0.028079 sama analyze fe2d --lambda 1
quietly sama gen fe2d -o analyzer
quietly cmake -S analyzer -B analyzer/build
quietly cmake --build analyzer/build
expect 0.028079 analyzer/build/fe2d analyze --lambda 1
