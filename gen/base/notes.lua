-- What the generator tells the user beside its result: one line each, with its place in the user's file.
local notes = {}

local lines, said = {}, {}

--- Starts afresh, and returns the list that will gather the lines.
---@return string[]
function notes.start()
  lines, said = {}, {}
  return lines
end

--- Something that is probably not what was meant.
---@param place string?
---@param format string
---@param ... any
function notes.warn(place, format, ...)
  local line = (place and place .. ": " or "") .. format:format(...)
  lines[#lines + 1], said[line] = not said[line] and line or nil, true
end

--- The reading that was taken, where there was a choice. The program shows a line that starts so as a note.
---@param place string?
---@param format string
---@param ... any
function notes.say(place, format, ...)
  notes.warn("note" .. (place and ": " .. place or ""), format, ...)
end

--- Whether a line so far has some words.
---@param words string
---@return boolean
function notes.mention(words)
  return table.concat(lines, "\n"):find(words, 1, true) ~= nil
end

return notes
