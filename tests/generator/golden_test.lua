-- Generated C against the copies in tests/golden. SAMA_RENEW_GOLDEN=1 writes them anew.
local helpers = require("helpers")

local tests = {}

for name, case in pairs({
  fd1d = { "fd1d", { solver = "yes" } },
  fe2d = { "fe2d", {} },
  ["anisotropic2d-zebra"] = { "anisotropic2d", { smoother = "zebra-y", coarse = "galerkin" } },
  biharmonic2d = { "biharmonic2d", { smoother = "collective-jacobi" } },
}) do
  tests[name] = function()
    local path, code = "tests/golden/" .. name .. ".c.golden", helpers.kernel(case[1], case[2])
    if os.getenv("SAMA_RENEW_GOLDEN") then
      assert(assert(io.open(path, "wb")):write(code)):close()
    end
    assert(
      require("host").read(path) == code,
      path .. " differs; if that is meant, run SAMA_RENEW_GOLDEN=1 ./run test -R golden"
    )
  end
end

return tests
