-- Errors that point into the user's stencil file, never into the generator.
local fail = {}

local paths = {} -- chunk number -> path of a stencil file
local subject -- where the value now being read was written
local exact -- a place that is finer than the running line

--- Registers a stencil file and returns the chunk name to load it under.
---@param path string
---@return string
function fail.chunk(path)
  paths[#paths + 1] = path
  return "=file#" .. #paths
end

--- "FILE:LINE" of the innermost running line of a stencil file, if one is running.
---@return string?
local function running_line()
  for level = 2, 200 do
    local frame = debug.getinfo(level, "Sl")
    if not frame then
      return nil
    end
    local chunk = tonumber(frame.source:match("^=file#(%d+)$"))
    if chunk and frame.currentline > 0 then
      return paths[chunk] .. ":" .. frame.currentline
    end
  end
end

--- The place that a message raised now would name.
---@return string?
function fail.place()
  return exact or running_line() or subject
end

--- Stops with a message about bad input.
---@param place string? "FILE:LINE"
---@param format string
---@param ... any
function fail.at(place, format, ...)
  exact = nil
  error({ message = (place and place .. ": " or "") .. format:format(...), bad_input = true }, 0)
end

--- Stops with a message about the running line, or else about the value being read.
---@param format string
---@param ... any
function fail.here(format, ...)
  fail.at(fail.place(), format, ...)
end

--- Calls `action`, blaming `place` for what goes wrong outside any stencil file.
---@generic T
---@param place string?
---@param action fun(...): T
---@param ... any
---@return T
function fail.within(place, action, ...)
  local outer = subject
  subject = place
  local result = action(...)
  subject = outer
  return result
end

--- Calls `action`, blaming `place` for all that goes wrong.
---@generic T
---@param place string?
---@param action fun(...): T
---@param ... any
---@return T
function fail.precisely(place, action, ...)
  exact = place
  local result = action(...)
  exact = nil
  return result
end

--- Edit distance, with a swap of neighbours counted once.
---@param a string
---@param b string
---@return integer
local function distance(a, b)
  local rows = {}
  for i = 0, #a do
    local row = { [0] = i }
    rows[i] = row
    for j = 1, #b do
      if i == 0 then
        row[j] = j
      else
        local change = a:byte(i) == b:byte(j) and 0 or 1
        row[j] = math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + change)
        if i > 1 and j > 1 and a:byte(i) == b:byte(j - 1) and a:byte(i - 1) == b:byte(j) then
          row[j] = math.min(row[j], rows[i - 2][j - 2] + 1)
        end
      end
    end
  end
  return rows[#a][#b]
end

--- Whether some letters are a slip of the pen for a method's name. What differs by more, in a digit or at its start
--- is another method: bdf1 is not bdf2, nor bjacobi jacobi.
---@param typed string
---@param name string
---@return boolean
local function is_slip(typed, name)
  local edits = distance(typed, name)
  return typed:gsub("%D", "") == name:gsub("%D", "")
    and typed:sub(1, 1) == name:sub(1, 1)
    and (typed:match("%-(%a%a?)$") or "") == (name:match("%-(%a%a?)$") or "")
    and edits <= (#name >= 9 and 2 or #name >= 5 and 1 or 0)
end

--- The end of a message about an unknown method: the name that was misspelt, or else all of them.
---@param name string
---@param names string[]
---@return string
function fail.method_hint(name, names)
  local sorted = table.move(names, 1, #names, 1, {})
  table.sort(sorted)
  for _, candidate in ipairs(sorted) do
    if is_slip(name:sub(1, 64):lower(), candidate) then
      return ("; did you mean '%s'?"):format(candidate)
    end
  end
  return "; the choices are " .. table.concat(sorted, ", ")
end

--- The end of a message about an unknown name: the nearest valid one, or else all of them.
---@param name any
---@param names string[]
---@return string
function fail.hint(name, names)
  local typed = tostring(name):sub(1, 64):lower()
  local sorted = table.move(names, 1, #names, 1, {})
  table.sort(sorted)
  local nearest, least = nil, math.max(2, #typed // 3) + 1
  for _, candidate in ipairs(sorted) do
    local edits = distance(typed, candidate:lower())
    if edits < least and edits < math.max(#typed, 2) then
      nearest, least = candidate, edits
    end
  end
  if nearest then
    return ("; did you mean '%s'?"):format(nearest)
  end
  return #sorted > 0 and "; the choices are " .. table.concat(sorted, ", ") or ""
end

--- Rewrites a message of Lua's own so that it names the file's path.
---@param message string
---@return string
function fail.locate(message)
  return (message:gsub("file#(%d+)", function(chunk)
    return paths[tonumber(chunk)]
  end))
end

--- Message handler for xpcall: turns any error into { message, bad_input }.
---@param raised any
---@return { message: string, bad_input: boolean }
function fail.handler(raised)
  if type(raised) == "table" and type(raised.message) == "string" then
    return raised
  elseif type(raised) == "table" and raised.overdue then -- the host's timer
    return { overdue = tostring(raised.overdue), place = fail.place() }
  end
  local text = type(raised) == "string" and raised or "the file raised an error that is not text"
  if text:match("^file#%d+:") then
    return { message = fail.locate(text), bad_input = true }
  end
  local place = fail.place()
  if place then
    return { message = place .. ": " .. text:gsub("^[%w_./]+:%d+: ", ""), bad_input = true }
  end
  return { message = "internal error in the generator: " .. text, bad_input = false }
end

return fail
