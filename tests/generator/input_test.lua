-- Files as they really arrive.
local helpers = require("helpers")

local equal = helpers.equal
local tests = {}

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
