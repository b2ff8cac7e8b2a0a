-- Stencil text as papers and programs print it.
local encoding = require("1_load.encoding")
local helpers = require("helpers")
local list = require("base.list")
local pasted = require("paste.pasted")
local poly = require("exact.poly")
local sample = require("exact.sample")

local equal, contains = helpers.equal, helpers.contains
local tests = {}

local function flat(nested, factor)
  if type(nested) == "table" and not poly.is(nested) then
    return "{"
      .. table.concat(
        list.map(nested, function(item)
          return flat(item, factor)
        end),
        " "
      )
      .. "}"
  end
  local re, im = sample.at({}, false)(poly.of(nested * (factor or 1)))
  return ("%.12g"):format(re + 0.0) .. (im ~= 0 and ("%+.12gi"):format(im) or "")
end

local function read(text)
  return flat(pasted.parse(text, function(name)
    return ({ eps = 3, epsilon = 3, h = 0.5, h_x = 0.25 })[name]
  end, function() end))
end

local function trouble(text)
  local ok, raised = pcall(read, text)
  assert(not ok and raised.bad_input, text:sub(1, 80) .. ": " .. tostring(raised))
  return raised.message
end

local function all_read(expected, texts)
  for _, text in ipairs(texts) do
    local ok, result = pcall(read, text)
    assert(result == expected, ("%s\ngives %s"):format(text, ok and result or result.message or result))
  end
end

function tests.blank_cells_are_zeros_in_their_columns()
  all_read("{{0 -1 0} {-1 4 -1} {0 -1 0}}", {
    "    -1\n-1   4  -1\n    -1",
    "     -1\n  -1  4 -1\n     -1\n",
    "[    -1    ]\n[ -1  4 -1 ]\n[    -1    ]",
    "\t-1\t\n-1\t4\t-1\n\t-1\t",
    "\t\t\t-1\n\t\t-1\t4\t-1\n\t\t\t-1",
    ",-1,\n-1,4,-1\n,-1,",
    [[\begin{bmatrix} & -1 & \\ -1 & 4 & -1 \\ & -1 & \end{bmatrix}]],
    [[\begin{pmatrix} & -1 \\ -1 & 4 & -1 \\ & -1 \\ \end{pmatrix}]],
    [=[\left[\begin{array}{@{}r@{\;}rr@{}} \phantom{-0} & -1 & \\[2pt]
      -1 & \phantom{-}4 & -1 \\[2pt] & -1 & \end{array}\right]_h]=],
    "3×3 SparseMatrixCSC{Int64, Int64} with 5 stored entries:\n  ⋅  -1   ⋅\n -1   4  -1\n  ⋅  -1   ⋅",
  })
  all_read("{{0 0 -1} {0 2 0} {-1 0 0}}", {
    [[\begin{bmatrix} & & -1 \\ & 2 & \\ -1 & & \end{bmatrix}]],
    "      -1\n    2\n-1",
    "\t\t-1\n\t2\t\n-1\t\t",
    ",,-1\n,2,\n-1,,",
  })
  all_read("{{-1 0 -1} {0 4 0} {-1 0 -1}}", { "-1    -1\n    4\n-1    -1", "-1 && -1 \\\\ & 4 \\\\ -1 && -1" })
  all_read("{{0 0 1 0 0} {0 2 -8 2 0} {1 -8 20 -8 1} {0 2 -8 2 0} {0 0 1 0 0}}", {
    "       1\n    2 -8  2\n 1 -8 20 -8  1\n    2 -8  2\n       1",
  })
  equal(read("0 -1 0\n           -1 4 -1\n            0 -1 0"), "{{0 -1 0} {-1 4 -1} {0 -1 0}}")
end

function tests.factors_stand_before_or_after_the_matrix()
  all_read("{-4 8 -4}", {
    [[\frac{1}{h^2} \begin{bmatrix} -1 & 2 & -1 \end{bmatrix}]],
    [[$$ L_h = \dfrac1{h^{2}}\left[\begin{array}{ccc} -1 & 2 & -1 \end{array}\right]_h, $$]],
    [[-\frac13 \, \begin{bmatrix} 12 & -24 & 12 \end{bmatrix}.]],
    [[\begin{equation} \frac{1}{4 h_x^2} \cdot \left] -1 \quad 2 \quad -1 \right[_{2h}^{h} \end{equation}]],
    "1/h^2 * [-1 2 -1]",
    "1/h^2 *\n -1 2 -1",
    "A = h^-2 [-1, 2, -1];",
    "[-1 2 -1] / h**2",
    "1/h² · (-1 2 -1)",
    "4 ]-1 2 -1[",
  })
end

function tests.entries_are_formulas()
  all_read("{{0 -1 0} {-3 8 -3} {0 -0.5 0}}", {
    "0 -1 0\n-eps 2+2*eps -eps\n0 -1/2 0",
    "       -1\n-ε  2(1 + ε)  -ε\n      -1/2",
    [[& -1 \\ -\varepsilon & 2+2\epsilon & - \epsilon \\ & -\tfrac12 \cos^2(0)]],
    "[0, -1, 0; -eps, 2 + 2 eps, -eps; 0, -sqrt(1/4), 0]",
    "Matrix([[0, -1, 0], [-epsilon, 2*epsilon + 2, -epsilon], [0, -1/2, 0]])",
    "⎡0     -1     0 ⎤\n⎢               ⎥\n⎢-ε  2⋅ε + 2  -ε⎥\n⎢               ⎥\n⎣0    -1/2    0 ⎦",
    [=[\left[\begin{matrix}0 & -1 & 0\\- \epsilon & 2 \epsilon + 2 & - \epsilon\\
      0 & - \frac{1}{2} & 0\end{matrix}\right]]=],
  })
  all_read("{{0 -4 0} {-12 32 -12} {0 -2 0}}", {
    [=[
⎡       -1        ⎤
⎢ 0     ───     0 ⎥
⎢        2        ⎥
⎢       h         ⎥
⎢                 ⎥
⎢-ε   2⋅ε + 2  -ε ⎥
⎢───  ───────  ───⎥
⎢ 2      2      2 ⎥
⎢h      h      h  ⎥
⎢                 ⎥
⎢      -1         ⎥
⎢ 0    ────     0 ⎥
⎢         2       ⎥
⎣      2⋅h        ⎦]=],
    [=[
[                -1                 ]
[    0           ---           0    ]
[                 2                 ]
[                h                  ]
[                                   ]
[-epsilon   2*epsilon + 2  -epsilon ]
[---------  -------------  ---------]
[    2            2            2    ]
[   h            h            h     ]
[                                   ]
[               -1                  ]
[    0          ----           0    ]
[                  2                ]
[               2*h                 ]
]=],
    "Matrix([[0, -1/h**2, 0], [-epsilon/h**2, (2*epsilon + 2)/h**2, -epsilon/h**2], " .. "[0, -1/(2*h**2), 0]])",
  })
end

function tests.what_programs_display()
  all_read("{{0 -1 0} {-1 4-0.5i -1.25} {0 -1 0}}", {
    "[[ 0.  +0.j  -1.  +0.j   0.  +0.j ]\n [-1.  +0.j   4.  -0.5j -1.25+0.j ]\n [ 0.  +0.j  -1.  +0.j   0.  +0.j ]]",
    "array([[ 0.  +0.j , -1.  +0.j ,  0.  +0.j ],\n       [-1.  +0.j ,  4.  -0.5j, -1.25+0.j ],\n"
      .. "       [ 0.  +0.j , -1.  +0.j ,  0.  +0.j ]], dtype=complex64)",
    ">> A\n\nA =\n\n   1.0e+02 *\n\n   0.0000 + 0.0000i  -0.0100 + 0.0000i   0.0000 + 0.0000i\n"
      .. "  -0.0100 + 0.0000i   0.0400 - 0.0050i  -0.0125 + 0.0000i\n"
      .. "   0.0000 + 0.0000i  -0.0100 + 0.0000i   0.0000 + 0.0000i\n",
    "3×3 Matrix{ComplexF64}:\n  0.0+0.0im  -1.0+0.0im    0.0+0.0im\n -1.0+0.0im   4.0-0.5im  -1.25+0.0im\n"
      .. "  0.0+0.0im  -1.0+0.0im    0.0+0.0im",
    "Matrix([\n[ 0,      -1,    0],\n[-1, 4 - I/2, -5/4],\n[ 0,      -1,    0]])",
  })
  all_read("{{1 2 3} {4 5 6}}", {
    "ans =\n\n  Columns 1 through 2\n\n   1   2\n   4   5\n\n  Column 3\n\n   3\n   6\n",
    "2×3 Matrix{Rational{Int64}}:\n 1//1  2//1  3//1\n 4//1  5//1  6//1",
    "Out[3]:\narray([[1, 2,\n        3],\n       [4, 5,\n        6]])",
    "[[1 2\n  3]\n [4 5\n  6]]",
    "((1, 2, 3), (4, 5, 6))",
  })
  all_read("{{{1 2} {3 4}} {{5 6} {7 8}}}", {
    "A(:,:,1) =\n\n  1  2\n  3  4\n\n\nA(:,:,2) =\n\n  1.0e+01 *\n\n  0.5  0.6\n  0.7  0.8\n",
    "2×2×2 Array{Int64, 3}:\n[:, :, 1] =\n 1  2\n 3  4\n\n[:, :, 2] =\n 5  6\n 7  8",
  })
  equal(read("3-element Vector{Int64}:\n -1\n  2\n -1"), "{-1 2 -1}")
end

function tests.names_are_those_of_the_file()
  local file = "%s\nreturn { dim = 1, stiffness = stencil [[ -\\epsilon & 2\\epsilon & -\\epsilon ]] / h^2 }"
  local declarations = { "local e = param('eps', 3)", "local epsilon = param('e', 3)", "eps = param('e', 3)" }
  for _, declaration in ipairs(declarations) do
    equal(helpers.method(file:format(declaration)).problem.source.parameters[1].default, 3)
    contains(helpers.kernel(file:format(declaration)), "in->parameters[0]")
  end
  equal(helpers.method(file:format(""), {}, { epsilon = "1/4" }).problem.source.parameters[1].default, 0.25)
  helpers.refused(file:format(""), {}, "test.lua:2:", 'local epsilon = param("epsilon", DEFAULT)')
end

function tests.a_message_names_the_line_within_the_text()
  helpers.refused("return { dim = 2, stiffness = stencil [[\n0 -1 0\n-1 4? -1\n0 -1 0\n]] }", {}, "test.lua:3:", "'4?'")
  helpers.refused("return { dim = 2, stiffness = stencil [[\n0 -1 0\n-1 4 -1\n0 -1\n]] }", {}, "test.lua:4:", "row 3")
  local star = "return { dim = 2, stiffness = stencil [[    -1\n%s-1  4 -1\n%s   -1 ]] }"
  local indent = (" "):rep(41)
  equal(#helpers.method(star:format(indent, indent)).problem.finest.stiffness.entries, 5)
end

-- Each printer writes a matrix of eighths as one kind of source does; the zeros of the last three stay blank.
local PRINTERS = {
  function(cell, row)
    return "ans =\n\n   1.0e-02 *\n\n", "", row(cell("%10.4f", 100), ""), "\n"
  end,
  function(cell, row)
    return "7×7 Matrix{Float64}:\n", "", row(cell("%8.3f"), " "), "\n"
  end,
  function(cell, row)
    return "array([[", "]])", row(cell("%.3e+0.j"), ", "), "],\n       ["
  end,
  function(cell, row)
    return "Matrix([[", "]])", row(cell("%.0f*eps/24", 8), ", "), "], ["
  end,
  function(cell, row)
    return "\\frac18\\begin{bmatrix}", "\\end{bmatrix}_h", row(cell("%.0f", 8, ""), " & "), "\\\\[1ex]\n"
  end,
  function(cell, row)
    return "", "", row(cell("%g", 1, ""), "\t"), "\n"
  end,
  function(cell, row)
    return "", "", row(cell("%8.3f", 1, (" "):rep(8)), ""), "\n"
  end,
}

function tests.random_stars_come_back_from_every_printer()
  math.randomseed(5)
  for round = 1, helpers.rounds do
    local radius, rows = math.random(3), {}
    for y = -radius, radius do
      rows[#rows + 1] = {}
      for x = -radius, radius do
        local kept = x == 0 or y == 0 or math.random(2) == 1
        table.insert(rows[#rows], kept and math.random(40) * (math.random(2) * 2 - 3) / 8 or 0)
      end
    end
    rows[1][1] = 0
    local before, after, lines, between = PRINTERS[round % #PRINTERS + 1](function(format, factor, zero)
      return function(value)
        return value == 0 and zero or format:format(value * (factor or 1))
      end
    end, function(cell, separator)
      return list.map(rows, function(values)
        return table.concat(list.map(values, cell), separator)
      end)
    end)
    all_read(flat(rows), { before .. table.concat(lines, between) .. after })
  end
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
    equal(read(text), "{{0 -1 0} {-1 4 -0.5} {0 -1 0}}")
  end
  equal(read(" -1, 2, -1 "), "{-1 2 -1}")
  equal(read("1; 2; 1"), "{{1} {2} {1}}")
  for _, text in ipairs({
    "1 2\n3 4\n\n5 6\n7 8",
    "[[[1, 2], [3, 4]],\n\n [[5, 6], [7, 8]]]",
    "[1 2; 3 4]\n[5 6; 7 8]",
    "\\left[ \\left[\\begin{matrix} 1 & 2\\\\ 3 & 4\n\\end{matrix}\\right]\n"
      .. "\\left[\\begin{matrix} 5 & 6\\\\ 7 & 8 \\end{matrix}\\right] \\right]",
  }) do
    equal(read(text), "{{{1 2} {3 4}} {{5 6} {7 8}}}")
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
  contains(trouble("1 k 1"), "'k'")
  contains(trouble("-1\n-1 4 -1\n-1"), "lost their indentation")
  contains(trouble(" 0 -1 0\n-1  4\n 0 -1 0"), "an entry may be missing")
  contains(trouble("0 & -1 & 0 \\\\ -1 & 4 \\\\ 0 & -1 & 0"), "row 2 has 2 entries")
  contains(trouble("   -1\n-1    4    -1\n     -1"), "ragged")
  contains(trouble("1 -4 6\n     -4\n      1"), "ragged")
  contains(trouble("-1\n\n   -1\n-1  6 -1\n   -1\n\n-1"), "planes")
  contains(trouble("1/h^2 * -1 2 -1"), "whole stencil or one entry")
  contains(trouble("1/2h [-1 0 1]"), "two ways")
  contains(trouble("[-1 0 1]^T"), "follows the matrix")
  contains(trouble("[1 2 1] + [0 1 0]"), "sign stands alone")
  contains(trouble("1 & \\cdots & 1"), "leaves entries out")
  contains(trouble("[1, 2, ..., 2, 1]"), "leaves entries out")
  contains(trouble("   (1,1)   4\n   (2,1)  -1"), "sparse")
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
    equal(read(text), flat(rows))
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
    "\\begin{array}",
    "\\left",
    "\\phantom",
    "^",
    "_",
    "*",
    ")",
    "eps",
    "h",
    "\t",
    "⎡",
    "⎥",
    "─",
    "[  ]",
    "j",
    "²",
    "cos",
    "=",
    "Columns 1 through 2\n",
    "(:,:,2) =\n",
    "-element x:\n",
    "\244\144",
  }
  for _ = 1, helpers.rounds do
    local noise = {}
    for k = 1, math.random(0, 14) do
      noise[k] = pieces[math.random(#pieces)]
    end
    local text = table.concat(noise)
    local ok, result = pcall(read, text)
    assert(ok or type(result) == "table" and result.bad_input, ("%q: %s"):format(text, result))
    ok, result = pcall(encoding.decode, text, "noise")
    assert(ok and utf8.len(result) or type(result) == "table" and result.bad_input, ("%q: %s"):format(text, result))
  end
end

function tests.long_runs_of_one_character_are_read_in_one_pass()
  for _, piece in ipairs({
    " ",
    ",",
    "]",
    "] ",
    "1,",
    "1",
    "\n",
    "\\frac{",
    "[",
    "\\begin{",
    "(",
    "-",
    "\t",
    "&",
    "1 + ",
    "^2",
  }) do
    trouble("1" .. piece:rep(200000) .. "x")
  end
end

return tests
