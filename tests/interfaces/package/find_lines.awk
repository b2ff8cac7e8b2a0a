# awk -f find_lines.awk PRINTED EXPECTED: fails unless the words of each expected line stand in a row in a printed one.
function size(x) { return x < 0 ? -x : x }

function agree(wanted, got) {
  if (wanted !~ /^-?[0-9]+\.[0-9]+$/ || got !~ /^-?[0-9.]+$/) return wanted == got
  return size(wanted - got) <= 1e-3 * size(wanted) + 10 ^ (index(wanted, ".") - length(wanted))
}

function found(    line, count, words, start, k) {
  for (line = 1; line <= lines; ++line) {
    count = split(printed[line], words)
    for (start = 0; start + NF <= count; ++start) {
      for (k = 1; k <= NF && agree($k, words[start + k]); ++k) continue
      if (k > NF) return 1
    }
  }
  return 0
}

FILENAME == ARGV[1] { printed[++lines] = $0; next }
!found() { print "missing: " $0; missing = 1 }
END { exit missing }
