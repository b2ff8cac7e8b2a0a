std = "lua54"
max_line_length = 120

-- What gen/load/vocabulary.lua gives a stencil file.
stds.stencil = {
  read_globals = { "h", "hx", "hy", "hz", "pi", "param", "option", "import", "complex", "stencil", "offsets", "tensor",
    "periodic", "identity", "blocks", "assemble", "lagrange", "inverse", "sqrt", "sin", "cos", "tan", "exp", "log", "abs" },
}
for _, folder in ipairs({ "stencils", "tests/released", "tests/package" }) do
  files[folder].std = "+stencil"
end
