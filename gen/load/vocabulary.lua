-- All that a stencil file can name. It can compute, and reach nothing outside.
local blocks = require("model.blocks")
local element = require("model.element")
local fail = require("fail")
local lagrange = require("model.lagrange")
local list = require("list")
local membrane = require("load.membrane")
local pasted = require("load.pasted")
local poly = require("exact.poly")
local smoother = require("model.smoother")
local stencil = require("model.stencil")
local symbols = require("exact.symbols")

local vocabulary = {}

local WITHHELD = " io os package debug require load loadfile dofile loadstring print pcall xpcall coroutine "
  .. "collectgarbage getmetatable setmetatable rawget rawset _G "

---@param library table
---@param without table<string, boolean>?
---@return table
local function copy(library, without)
  local result = {}
  for name, value in pairs(library) do
    result[name] = not (without and without[name]) and value or nil
  end
  return result
end

--- A function of math that also takes symbolic values.
---@param name string
---@return fun(x: number|Poly, ...): number|Poly
local function elementary(name)
  return function(x, ...)
    return poly.is(x) and poly.call(name, x) or math[name](x, ...)
  end
end

--- pairs in a fixed order, so that a file gives the same code on every run.
---@param map table
---@return fun(): any, any
local function ordered_pairs(map)
  local keys, index = list.keys(map), 0
  return function()
    index = index + 1
    return keys[index], map[keys[index]]
  end
end

---@param weights table|string
---@return Stencil
local function from_weights(weights)
  return stencil.from_rows(type(weights) == "string" and pasted.parse(weights) or weights)
end

---@param re number|Poly
---@param im number|Poly
---@return Poly
local function complex(re, im)
  return poly.of(re) + poly.i * poly.of(im)
end

--- A fresh global environment for one file.
---@param services { param: function, option: function, import: function }
---@return table
function vocabulary.environment(services)
  local names = membrane.outward({
    h = symbols.h,
    hx = symbols.widths[1],
    hy = symbols.widths[2],
    hz = symbols.widths[3],
    pi = math.pi,
    param = services.param,
    option = services.option,
    complex = complex,
    stencil = from_weights,
    offsets = stencil.from_offsets,
    tensor = stencil.tensor,
    periodic = stencil.periodic,
    identity = stencil.identity,
    blocks = blocks.new,
    assemble = element.assemble,
    lagrange = lagrange.element,
    inverse = smoother.inverse,
  })
  for name, value in pairs({
    import = services.import,
    assert = assert,
    error = error,
    ipairs = ipairs,
    pairs = ordered_pairs,
    select = select,
    tonumber = tonumber,
    tostring = tostring,
    type = type,
    table = copy(table),
    string = copy(string, { dump = true }),
    math = copy(math, { random = true, randomseed = true }),
  }) do
    names[name] = value
  end
  for _, name in ipairs({ "sqrt", "sin", "cos", "tan", "exp", "log", "abs" }) do
    names[name] = membrane.outward(elementary(name))
    names.math[name] = names[name]
  end
  local known = list.keys(names)
  return setmetatable(names, {
    __index = function(_, name)
      if WITHHELD:find(" " .. tostring(name) .. " ", 1, true) then
        fail.here("'%s' is not available: a stencil file can only compute", name)
      end
      local hint = fail.hint(name, known)
      fail.here("unknown name '%s'%s", name, hint:find("did you mean") and hint or "; is a param() or a local missing?")
    end,
  })
end

return vocabulary
