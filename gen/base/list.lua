-- The few operations on lists and index boxes that every stage needs.
local list = {}

---@generic T, U
---@param items T[]
---@param transform fun(item: T, index: integer): U
---@return U[]
function list.map(items, transform)
  local result = {}
  for index, item in ipairs(items) do
    result[index] = transform(item, index)
  end
  return result
end

--- One field of each item.
---@param items table[]
---@param key string
---@return any[]
function list.fields(items, key)
  return list.map(items, function(item)
    return item[key]
  end)
end

--- The first item that passes `test`, and its index.
---@generic T
---@param items T[]
---@param test fun(item: T, index: integer): any
---@return T?, integer?
function list.find(items, test)
  for index, item in ipairs(items) do
    if test(item, index) then
      return item, index
    end
  end
end

---@generic T
---@param items T[]
---@param test fun(item: T, index: integer): any
---@return boolean
function list.all(items, test)
  return list.find(items, function(item, index)
    return not test(item, index)
  end) == nil
end

---@param items any[]
---@param wanted any
---@return boolean
function list.has(items, wanted)
  return not list.all(items, function(item)
    return item ~= wanted
  end)
end

---@generic T
---@param items T[]
---@param more T[]
---@return T[] items
function list.extend(items, more)
  return table.move(more, 1, #more, #items + 1, items)
end

---@generic T
---@param items T[]
---@return T[]
function list.reversed(items)
  return list.map(items, function(_, index)
    return items[#items + 1 - index]
  end)
end

---@generic T
---@param item T
---@param count integer
---@return T[]
function list.repeated(item, count)
  local items = {}
  for index = 1, count do
    items[index] = item
  end
  return items
end

---@generic T
---@param rows T[][]
---@return T[][]
function list.transposed(rows)
  return list.map(rows[1], function(_, j)
    return list.map(rows, function(row)
      return row[j]
    end)
  end)
end

--- All sublists that are not empty.
---@generic T
---@param items T[]
---@return T[][]
function list.subsets(items)
  local subsets = {}
  for mask = 1, (1 << #items) - 1 do
    local chosen = {}
    for index, item in ipairs(items) do
      chosen[#chosen + 1] = mask >> index - 1 & 1 == 1 and item or nil
    end
    subsets[mask] = chosen
  end
  return subsets
end

---@param value any
---@return boolean
local function is_number(value)
  return type(value) == "number"
end

--- Whether a value is a table as a file writes it, and no object.
---@param value any
---@return boolean
function list.is_plain(value)
  return type(value) == "table" and not getmetatable(value)
end

--- The keys of a table in a fixed order, so that output has the same bytes on every run.
---@param map table
---@return any[]
function list.keys(map)
  local keys = {}
  for key in pairs(map) do
    keys[#keys + 1] = key
  end
  table.sort(keys, not list.all(keys, is_number) and function(a, b)
    if type(a) == "number" and type(b) == "number" then
      return a < b
    end
    return type(a) .. tostring(a) < type(b) .. tostring(b)
  end or nil)
  return keys
end

--- Its values in that order.
---@param map table
---@return any[]
function list.values(map)
  return list.map(list.keys(map), function(key)
    return map[key]
  end)
end

--- Remembers the results of a function of one or two tables. Large operators have few distinct weights.
---@generic F: function
---@param action F
---@return F
function list.memoized(action)
  local results = {}
  return function(first, second)
    local known = results[first]
    if not known then
      known = {}
      results[first] = known
    end
    local key = second or first
    if known[key] == nil then
      known[key] = action(first, second)
    end
    return known[key]
  end
end

--- One value for each of the three axes.
---@generic T
---@param component fun(axis: integer): T
---@return T[]
function list.axes(component)
  return { component(1), component(2), (component(3)) }
end

--- Reads "2" or "2x1" as a size for each axis; nil unless all are from 1 to `largest`.
---@param text string
---@param dim integer
---@param largest integer
---@return integer[]?
function list.sizes(text, dim, largest)
  local sizes = {}
  for word in (text:lower() .. "x"):gmatch("(.-)x") do
    sizes[#sizes + 1] = word:match("^%d%d?%d?$") and tonumber(word) or 0
    if sizes[#sizes] < 1 or sizes[#sizes] > largest then
      return nil
    end
  end
  return (#sizes == 1 or #sizes == dim)
      and list.axes(function(axis)
        return axis > dim and 1 or sizes[axis] or sizes[1]
      end)
    or nil
end

--- All indices of a box, counted from 0, with x running fastest.
---@param size integer[]
---@return integer[][]
function list.box(size)
  local indices = {}
  for z = 0, size[3] - 1 do
    for y = 0, size[2] - 1 do
      for x = 0, size[1] - 1 do
        indices[#indices + 1] = { x, y, z }
      end
    end
  end
  return indices
end

--- Where an index stands in `list.box(size)`, counted from 0; indices wrap round.
---@param index integer[]
---@param size integer[]
---@return integer
function list.flatten(index, size)
  return index[1] % size[1] + size[1] * (index[2] % size[2] + size[2] * (index[3] % size[3]))
end

---@param size integer[]
---@return integer
function list.volume(size)
  return size[1] * size[2] * size[3]
end

return list
