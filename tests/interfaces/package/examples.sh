#!/bin/sh
# Runs the examples of the README and of docs/, each page in a fresh folder with a fresh home:
#   a block whose first line is a comment with just a file's name is saved under that name;
#   an sh block is run, and each line of a text block must be in what the sh block before it printed,
#   with numbers right to 3 digits or to those shown.
#   a row of a table that ends in a command and a named number is those two blocks.
# Shell blocks install, test or benchmark, and are not run from here.
. tests/interfaces/package/common

quietly cmake --install "$build" --prefix "$work/prefix"
echo "python3() { PYTHONPATH='$work/prefix/lib/python3/dist-packages' '$python' \"\$@\"; }" >"$work/setup"
printf '%s\n' '#!/bin/sh' ". '$work/setup'" "case \$1 in python) shift && python3 \"\$@\" ;; *) '$build/sama' \"\$@\" ;; esac" \
  >"$work/run"
chmod +x "$work/run"
blocks=0
for page in README.md docs/*.md docs/how-to/*.md; do
  folder=$work/$(echo "${page%.md}" | tr / -)
  grep -o '](\([^:)]*\))' "$page" | sed 's/^](//; s/)$//' >"$work/links"
  while IFS='#' read -r path anchor; do
    target=$(dirname "$page")/${path:-$(basename "$page")}
    [ -e "$target" ] || die "$page links to $path, which is not there"
    [ -z "$anchor" ] || sed -n 's/^##* //p' "$target" | tr 'A-Z ' 'a-z-' | tr -cd 'a-z0-9_\n-' | grep -qx -- "$anchor" ||
      die "$page links to $path#$anchor, which is no heading"
  done <"$work/links"
  mkdir -p "$folder/out" "$folder/.blocks"
  cp -R stencils docs "$folder"
  ln -s "$build" "$folder/out/build"
  cp "$work/run" "$folder/run"
  awk -v to="$folder/.blocks" '/^```/ { file = file ? "" : sprintf("%s/%03d.%s", to, ++n, substr($0, 4)); next }
    file { print >file }
    !file && /`\.\/run [^`]*` \| `[a-z_0-9]+` = / {
      count = split($0, cells, "`"); gsub(/[=| ]/, "", cells[count])
      print cells[count - 3] >sprintf("%s/%03d.sh", to, ++n); print cells[count] >sprintf("%s/%03d.text", to, ++n)
    }' "$page"
  for block in "$folder"/.blocks/*; do
    case $block in
    *.sh)
      blocks=$((blocks + 1))
      cat "$work/setup" "$block" >"$work/script"
      (cd "$folder" && HOME=$folder PATH=$work/prefix/bin:$PATH CMAKE_PREFIX_PATH=$work/prefix sh -e "$work/script") \
        >"$work/printed" 2>&1 || die "$page: $(cat "$block" "$work/printed")"
      ;;
    *.text)
      awk -f tests/interfaces/package/find_lines.awk "$work/printed" "$block" || die "$page printed: $(cat "$work/printed")"
      ;;
    *.lua | *.c | *.cmake | *.python)
      name=$(sed -nE '1s,^(--|#|/\*) ([A-Za-z0-9_-]+\.[a-z]+)( \*/)?$,\2,p' "$block")
      [ -z "$name" ] || cp "$block" "$folder/$name"
      ;;
    esac
  done
done
for file in stencils/*.lua; do
  grep -q "run [a-z]* $(basename "$file" .lua)[ \`]" docs/gallery.md || die "the gallery lacks $file"
done
[ $blocks -ge 20 ] || die "only $blocks examples were found"
