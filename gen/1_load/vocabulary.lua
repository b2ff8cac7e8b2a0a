-- All that a stencil file can name. It can compute, and reach nothing outside.
local blocks = require("stencils.blocks")
local condition = require("operators.condition")
local element = require("stencils.assemble")
local embedding = require("forms.embedding")
local expression = require("forms.expression")
local fail = require("base.fail")
local inverses = require("stencils.inverses")
local lagrange = require("stencils.lagrange")
local lexical = require("1_load.lexical")
local list = require("base.list")
local notes = require("base.notes")
local places = require("exact.places")
local poly = require("exact.poly")
local sandbox = require("1_load.sandbox")
local stencil = require("stencils.stencil")
local symbols = require("exact.symbols")
local text_stencil = require("1_load.text_stencil")
local unused = require("1_load.unused")
local words = require("forms.words")

local vocabulary = {}

local WITHHELD = " io os package debug require load loadfile dofile loadstring print pcall xpcall coroutine "
  .. "collectgarbage getmetatable setmetatable rawget rawset _G "

local FOREIGN = {
  i = "; the imaginary unit is complex(0, 1)",
  I = "; the identity is called identity",
  np = "; paste NumPy's text between stencil [=[ and ]=]",
  True = "; write true",
  False = "; write false",
}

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

---@param re number|Poly
---@param im number|Poly
---@return Poly
local function complex(re, im)
  return poly.of(re) + poly.i * poly.of(im)
end

--- Warns that a file has given a mesh width a value.
---@param place string?
---@param name string
function vocabulary.warn_of_width(place, name)
  notes.warn(
    place,
    "%s is given a value here, so it does not double on the coarse grid, and the rows' power of h is lost; "
      .. "%s is symbolic: delete this assignment, and set it with --%s",
    name,
    name,
    name
  )
end

--- Stops at a name that has no value.
---@param name any
---@param known string[]
---@param file File
local function unknown_name(name, known, file)
  name = tostring(name)
  if WITHHELD:find(" " .. name .. " ", 1, true) then
    fail.here("'%s' is not available: a stencil file can only compute", name)
  end
  local line = lexical.line(lexical.code(file.text), tonumber((fail.place() or ""):match(":(%d+)$")) or 0)
  local misspelt = #name > 4 and fail.hint(name, known):match("^; did you mean.*")
  fail.here(
    "unknown name '%s'%s",
    name,
    line:find("%% *" .. name:gsub("%W", "%%%0")) and lexical.foreign_habit(line)
      or FOREIGN[name]
      or misspelt
      or ('; for a parameter, declare it first: local %s = param("%s", DEFAULT)'):format(name, name)
  )
end

---@class Services What the file's place among others decides.
---@field file File
---@field import fun(name: string): any
---@field param function?
---@field option function?
---@field declared (fun(name: string): any)? the value of a parameter or option
---@field from_setting (fun(name: string): Poly?)? a new parameter, if --set gives it a value

--- A fresh global environment for one file.
---@param services Services
---@return table
function vocabulary.environment(services)
  local names
  names = sandbox.outward({
    h = symbols.h,
    hx = symbols.widths[1],
    hy = symbols.widths[2],
    hz = symbols.widths[3],
    pi = math.pi,
    param = services.param,
    option = services.option,
    complex = complex,
    stencil = function(weights)
      return type(weights) == "string" and text_stencil.read(weights, services, names) or stencil.from_rows(weights)
    end,
    offsets = stencil.from_offsets,
    tensor = stencil.tensor,
    periodic = stencil.periodic,
    identity = stencil.identity,
    blocks = blocks.new,
    assemble = element.assemble,
    lagrange = lagrange.element,
    inverse = inverses.inverse,
    interpolate = embedding.interpolate,
  })
  setmetatable(names, nil)
  for name, value in pairs(sandbox.outward(words)) do
    names[name] = value
  end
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
    names[name] = sandbox.outward(poly.elementary(name))
    names.math[name] = names[name]
  end
  -- These are not among the names, so that they give way to whatever a file, or pasted text, means by them.
  local yielding = setmetatable(
    sandbox.outward({
      robin = condition.robin,
      ghost = condition.ghost,
      ds = expression.measure("ds"),
      tanh = poly.elementary("tanh"),
      heaviside = poly.elementary("heaviside"),
    }),
    nil
  )
  local known = list.extend(list.keys(names), list.keys(yielding))
  setmetatable(names, {
    __index = function(_, name)
      return yielding[name] or sandbox.outward(places.named(name)) or unknown_name(name, known, services.file)
    end,
  })
  return setmetatable({}, {
    __index = names,
    __newindex = function(_, name, value)
      if lexical.WIDTHS[name] and type(value) == "number" then
        vocabulary.warn_of_width(fail.place(), name)
      elseif rawget(names, name) == nil then
        unused.warn_of_name(services.file, fail.place(), name)
      end
      rawset(names, name, value)
    end,
  })
end

return vocabulary
