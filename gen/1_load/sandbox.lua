-- The border between a stencil file and the generator. A file gets copies of plain tables, and sealed handles for
-- weights, stencils and operators, so it cannot alter what the generator has checked.
-- All that crosses is read or named: a word's further arguments and stray keys, a function's further results, and a
-- field that a file asks for and the generator never gave.
local fail = require("base.fail")
local list = require("base.list")
local notes = require("base.notes")
local stray_keys = require("base.stray_keys")

local sandbox = {}

local inner_of, handle_of = setmetatable({}, { __mode = "k" }), setmetatable({}, { __mode = "k" })
local handle_types = {} -- by the metatable of what they stand for
local last_results = { n = 0 } -- of a word that gave several, as a field gives its trial and its test function

local DEEPEST = 100
local OPTIONAL_FIELDS = { argument = true, patch = true }

--- A table with named fields that the generator gives to a file.
local Record = {
  __index = function(record, key)
    if type(key) == "string" and not OPTIONAL_FIELDS[key] then
      notes.warn(fail.place(), "there is no field '%s', so it reads as nil%s", key, fail.hint(key, list.keys(record)))
    end
  end,
}

--- Copies plain tables.
---@param value any
---@param side { object: function, call: function, record: table? } how objects, functions and records are converted
---@param copies table<table, table>
---@param depth integer
---@param name any the key under which the value is found
---@return any
local function cross(value, side, copies, depth, name)
  if type(value) == "function" then
    return side.call(value, type(name) == "string" and name or nil)
  elseif type(value) ~= "table" then
    return value
  elseif getmetatable(value) and getmetatable(value) ~= Record then
    return side.object(value)
  elseif depth > DEEPEST then
    fail.here("tables may be nested at most %d deep", DEEPEST)
  elseif not copies[value] then
    local copy = {}
    copies[value] = copy
    for key, item in pairs(value) do
      copy[key] = cross(item, side, copies, depth + 1, key)
    end
    stray_keys.declare(copy, getmetatable(value) and list.keys(copy) or nil)
    setmetatable(copy, copy[1] == nil and next(copy) and side.record or nil)
  end
  return copies[value]
end

--- Calls a function of one side with the arguments of the other.
---@param action function
---@param arguments table packed, and converted
---@param convert fun(value: any): any
---@return table results packed
local function call(action, arguments, convert)
  local results = table.pack(action(table.unpack(arguments, 1, arguments.n)))
  for index = 1, results.n do
    results[index] = convert(results[index])
  end
  return results
end

--- Warns of arguments past those that a word takes, unless they are the further results of the call in its last place.
---@param name string
---@param most integer
---@param ... any
local function check_count(name, most, ...)
  local arguments = table.pack(...)
  local last = arguments.n
  while last > most and arguments[last] == nil do
    last = last - 1
  end
  if last > most and not (last - last_results.n < most and arguments[last] == last_results[last_results.n]) then
    local extra = last - most > 1 and last - most .. " arguments" or "1 argument"
    notes.warn(fail.place(), "%s is given %s too many, which it ignores", name, extra)
  end
end

--- A function of the generator as a word for a file.
---@param action function
---@param known string? its name, which a tail call hides from Lua
---@return function
local function word(action, known)
  local about = debug.getinfo(action, "u")
  ---@param ... any
  ---@return ...
  local function wrapped(...)
    local name = debug.getinfo(1, "n").name or known or "a function"
    local arguments = sandbox.inward(table.pack(...))
    local results = call(action, arguments, sandbox.outward)
    if not about.isvararg then
      check_count(name, about.nparams, ...)
    end
    for index = 1, arguments.n do
      stray_keys.warn(arguments[index], "the table for " .. name)
    end
    last_results = results.n > 1 and results or last_results
    return table.unpack(results, 1, results.n)
  end
  inner_of[wrapped] = action
  return wrapped
end

--- A function of a file, for the generator, which takes one result.
---@param action function
---@return function
local function callback(action)
  return inner_of[action] or function(...)
    local results = call(action, setmetatable(sandbox.outward(table.pack(...)), nil), sandbox.inward)
    if results[2] ~= nil then
      notes.warn(fail.place(), "a function returns several values, and only the first is read; a list needs braces")
    end
    return results[1]
  end
end

local OPERATIONS = {
  __add = function(a, b)
    return a + b
  end,
  __sub = function(a, b)
    return a - b
  end,
  __mul = function(a, b)
    return a * b
  end,
  __div = function(a, b)
    return a / b
  end,
  __pow = function(a, b)
    return a ^ b
  end,
  __unm = function(a, _)
    return -a
  end,
  __call = function(a, side)
    return getmetatable(a).__call and a(side)
      or fail.here("this %s cannot be called; is a * or a comma missing?", getmetatable(a).__name)
  end,
  __lt = function(a, b)
    return a < b
  end,
  __le = function(a, b)
    return a <= b
  end,
}

---@param metatable table
---@return table
local function handle_type(metatable)
  local sealed = { __name = metatable.__name }
  for event, operation in pairs(OPERATIONS) do
    sealed[event] = sandbox.outward(operation)
  end
  function sealed.__index(handle, key)
    local method = metatable.methods and metatable.methods[key]
    return method and word(method, key)
      or metatable.item and math.type(key) and sandbox.outward(metatable.item(inner_of[handle], key))
      or fail.here("'%s' is not a method of this %s", key, metatable.__name)
  end
  function sealed.__newindex()
    fail.here("this %s cannot be changed; arithmetic makes a new one", metatable.__name)
  end
  return sealed
end

---@param object table
---@return table
local function handle(object)
  if not handle_of[object] then
    local metatable = getmetatable(object)
    handle_types[metatable] = handle_types[metatable] or handle_type(metatable)
    handle_of[object] = setmetatable({}, handle_types[metatable])
    inner_of[handle_of[object]] = object
  end
  return handle_of[object]
end

local OUTWARD = { object = handle, call = word, record = Record }
local INWARD = {
  object = function(sealed)
    return inner_of[sealed] or fail.here("the file's environment is not a value")
  end,
  call = callback,
}

--- A value of the generator as a file sees it.
---@param value any
---@return any
function sandbox.outward(value)
  return cross(value, OUTWARD, {}, 0)
end

--- A value of a file as the generator sees it.
---@param value any
---@return any
function sandbox.inward(value)
  return cross(value, INWARD, {}, 0)
end

return sandbox
