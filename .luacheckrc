std = "lua54"
max_line_length = 120

-- What gen/1_load/vocabulary.lua gives a stencil file.
stds.stencil = {
  read_globals = { "h", "hx", "hy", "hz", "pi", "param", "option", "import", "complex", "stencil", "offsets", "tensor",
    "periodic", "identity", "blocks", "assemble", "lagrange", "inverse", "sqrt", "sin", "cos", "tan", "exp", "log", "abs",
    "intervals", "squares", "cubes", "triangles", "tetrahedra", "grad", "div", "curl", "sym", "tr", "dot", "inner", "outer",
    "vector", "dx", "dS", "jump", "avg", "normal", "interpolate", "ds", "x", "y", "z", "robin", "ghost", "tanh",
    "heaviside" },
}
-- These are as people write them: with long lines, and with the slips that the tests are about.
files["tests/inputs"] = { std = "+stencil", max_line_length = false, globals = { "h" }, ignore = { "211", "314" } }
for _, folder in ipairs({ "stencils", "tests/released", "tests/interfaces/package" }) do
  files[folder].std = "+stencil"
end
