-- Files and stencil text as they really arrive.
local helpers = require("helpers")
local list = require("list")
local pasted = require("load.pasted")
local encoding = require("load.encoding")

local equal, contains = helpers.equal, helpers.contains
local tests = {}

local function flat(nested)
  return type(nested) == "table" and "{" .. table.concat(list.map(nested, flat), " ") .. "}" or ("%.12g"):format(nested)
end

local function trouble(text)
  local ok, raised = pcall(pasted.parse, text)
  assert(not ok and raised.bad_input, text)
  return raised.message
end

function tests.every_way_to_paste_a_matrix()
  for _, text in ipairs({
    "0 -1 0\n-1 4 -0.5\n0 -1 0",
    "\n  0 -1 0\n\n  -1 4 -1/2\n\n  0 -1 0\n",
    "[0 -1 0; -1 4 -.5; 0 -1 0];",
    "[0,-1,0;-1,4,-5e-1;0,-1,0]",
    "0,-1,0],[-1,4,-0.5],[0,-1,0",
    "np.array([[ 0., -1.,  0.],\n       [-1.,  4., -0.5],\n       [ 0., -1.,  0.]])",
    "[[ 0.  -1.   0. ]\n [-1.   4.  -0.5]\n [ 0.  -1.   0. ]]",
    "0\t-1\t0\n-1\t+4\t-1 / 2\n0\t-1\t0",
    "[0, -1, 0; ...\n -1, 4, -0.5; ...\n 0, -1, 0]",
    "\\begin{bmatrix} 0 & -1 & 0 \\\\ -1 & 4 & -\\frac{1}{2} \\\\\n 0 & - 1 & 0 \\end{bmatrix}",
    "{{0, -1, 0}, {-1, 4, -1/2}, {0, -1, 0}}",
    "\\left[\\begin{array}{rrr} 0 & -1 & 0\\\\ -1 & 4 & -0.5\\\\ 0 & -1 & 0 \\end{array}\\right]",
  }) do
    equal(flat(pasted.parse(text)), "{{0 -1 0} {-1 4 -0.5} {0 -1 0}}")
  end
  equal(flat(pasted.parse(" -1, 2, -1 ")), "{-1 2 -1}")
  equal(flat(pasted.parse("1; 2; 1")), "{{1} {2} {1}}")
  for _, text in ipairs({
    "1 2\n3 4\n\n5 6\n7 8",
    "[[[1, 2], [3, 4]],\n\n [[5, 6], [7, 8]]]",
    "[1 2; 3 4]\n[5 6; 7 8]",
    "\\left[ \\left[\\begin{matrix} 1 & 2\\\\ 3 & 4\n\\end{matrix}\\right]\n"
      .. "\\left[\\begin{matrix} 5 & 6\\\\ 7 & 8 \\end{matrix}\\right] \\right]",
  }) do
    equal(flat(pasted.parse(text)), "{{{1 2} {3 4}} {{5 6} {7 8}}}")
  end
end

function tests.ambiguous_text_is_explained()
  for _, text in ipairs({
    "0,25 0,5 0,25",
    "-0,5; 1; -0,5",
    "0,25, 0,5, 0,25",
    "1 & 0,5 & 1",
    "-1,5\t3\t-1,5",
    "0,25;0,5;0,25",
  }) do
    contains(trouble(text), "decimal comma")
  end
  contains(trouble("1 - 2 1"), "sign stands alone")
  contains(trouble("1 & & 1"), "empty entry")
  contains(trouble("1 h 1"), "'h'")
  contains(trouble("1 1/0 1"), "zero")
  contains(trouble(" ; "), "no entries")
  helpers.refused("return { dim = 2, stiffness = stencil [[ [[0, 1, 0], [1, 1, 1], [0, 1, 0]] ]] }", {}, "[=[")
end

function tests.random_matrices_come_back_whole()
  math.randomseed(3)
  local function any(choices)
    return choices[math.random(#choices)]
  end
  for _ = 1, helpers.rounds do
    local between, after =
      any({ " ", ", ", ",", " & ", "\t", "   " }), any({ "\n", ";", "; ", ";\n", " \\\\\n", "], [", "]\n [" })
    local rows, lines = {}, {}
    local width = 2 * math.random(3) + 1
    for i = 1, 2 * math.random(3) + 1 do
      local words = {}
      rows[i] = {}
      for j = 1, width do
        local n = math.random(-40, 40)
        rows[i][j], words[j] = n / 8, any({ ("%d/8"):format(n), ("%.3f"):format(n / 8), ("%.4E"):format(n / 8) })
      end
      lines[i] = table.concat(words, between)
    end
    local text = table.concat(lines, after)
    equal(flat(pasted.parse(text)), flat(rows))
  end
end

function tests.noise_is_refused_or_read_but_never_breaks_the_parsers()
  math.randomseed(4)
  local pieces = {
    "1",
    "0",
    "25",
    "-",
    "+",
    ".",
    ",",
    " ",
    ";",
    "\n",
    "[",
    "]",
    "&",
    "/",
    "e",
    "\\\\",
    "{",
    "}",
    "\\frac",
    "%",
    "(",
    "\255",
    "\254",
    "\0",
    "\226\136\146",
    "\237\160\128",
    "\r",
    "1e999",
    "\244\144",
  }
  for _ = 1, helpers.rounds do
    local noise = {}
    for k = 1, math.random(0, 14) do
      noise[k] = pieces[math.random(#pieces)]
    end
    local text = table.concat(noise)
    local ok, result = pcall(pasted.parse, text)
    assert(ok or type(result) == "table" and result.bad_input, ("%q: %s"):format(text, result))
    ok, result = pcall(encoding.decode, text, "noise")
    assert(ok and utf8.len(result) or type(result) == "table" and result.bad_input, ("%q: %s"):format(text, result))
  end
end

function tests.long_runs_of_one_character_are_read_in_one_pass()
  for _, piece in ipairs({ " ", ",", "]", "] ", "1,", "1", "\n", "\\frac{", "[", "\\begin{" }) do
    trouble("1" .. piece:rep(200000) .. "x")
  end
end

local CLEAN = "-- caf\u{e9}\nreturn {\n  dim = 1,\n  stiffness = stencil [[ -1 2 -1 ]] / h^2 - identity,\n}\n"

local function wide(text, unit)
  return (text:gsub(utf8.charpattern, function(character)
    return unit:pack(utf8.codepoint(character))
  end))
end

function tests.every_way_to_save_a_file()
  local expected = helpers.kernel(CLEAN)
  for _, bytes in ipairs({
    "\u{feff}" .. CLEAN,
    CLEAN:gsub("\n", "\r\n") .. "\26",
    CLEAN:gsub("\n", "\r") .. "",
    CLEAN:gsub("\u{e9}", "\233") .. "",
    CLEAN:gsub(" ", "\u{a0}") .. "",
    CLEAN:gsub("\u{e9}", "\233"):gsub(" ", "\160") .. "",
    CLEAN:gsub("%-([1 ])", "\u{2212}%1") .. "",
    wide("\u{feff}" .. CLEAN, "<I2"),
    wide("\u{feff}" .. CLEAN:gsub("\n", "\r\n"), ">I2"),
    wide(CLEAN, "<I2"),
    wide("\u{feff}" .. CLEAN, "<I4"),
  }) do
    equal(helpers.kernel(bytes), expected)
  end
  helpers.refused(wide("\u{feff}" .. CLEAN:gsub("dim", "dimm"):gsub("\n", "\r"), "<I2"), {}, "test.lua:3:")
end

return tests
