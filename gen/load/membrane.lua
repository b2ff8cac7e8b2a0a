-- The border between a stencil file and the generator. A file gets copies of plain tables, and sealed handles for
-- weights, stencils and operators, so it cannot alter what the generator has checked.
local fail = require("fail")

local membrane = {}

local inner_of, handle_of = setmetatable({}, { __mode = "k" }), setmetatable({}, { __mode = "k" })
local handle_types = {} -- by the metatable of what they stand for

local DEEPEST = 100

--- Copies plain tables and wraps functions; `object` converts tables that have a metatable.
---@param value any
---@param object fun(value: table): table
---@param back fun(value: any): any the crossing in the other direction, for a function's arguments
---@param copies table<table, table>
---@param depth integer
---@return any
local function cross(value, object, back, copies, depth)
  if type(value) == "function" then
    return function(...)
      local arguments = back(table.pack(...))
      local results = cross(table.pack(value(table.unpack(arguments, 1, arguments.n))), object, back, {}, 0)
      return table.unpack(results, 1, results.n)
    end
  elseif type(value) ~= "table" then
    return value
  elseif getmetatable(value) then
    return object(value)
  elseif depth > DEEPEST then
    fail.here("tables may be nested at most %d deep", DEEPEST)
  elseif not copies[value] then
    copies[value] = {}
    for key, item in pairs(value) do
      copies[value][key] = cross(item, object, back, copies, depth + 1)
    end
  end
  return copies[value]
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
  __unm = function(a)
    return -a
  end,
  __call = function(a, ...)
    return getmetatable(a).__call and a(...)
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
    sealed[event] = membrane.outward(operation)
  end
  function sealed.__index(handle, key)
    local method = metatable.methods and metatable.methods[key]
    return membrane.outward(method or metatable.item and math.type(key) and metatable.item(inner_of[handle], key))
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

--- A value of the generator as a file sees it.
---@param value any
---@return any
function membrane.outward(value)
  return cross(value, handle, membrane.inward, {}, 0)
end

--- A value of a file as the generator sees it.
---@param value any
---@return any
function membrane.inward(value)
  return cross(value, function(sealed)
    return inner_of[sealed] or fail.here("the file's environment is not a value")
  end, membrane.outward, {}, 0)
end

return membrane
