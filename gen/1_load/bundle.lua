-- The bundled stencil files: by name, and by what they are about.
local host = require("host")
local list = require("base.list")

local bundle = {}

---@param name string
---@return File?
function bundle.file(name)
  for _, folder in ipairs({ "stencils/", "stencils/transfers/", "stencils/parts/" }) do
    local path = folder .. name:lower() .. ".lua"
    local text = host.resource(path)
    if text then
      return { path = path, text = text }
    end
  end
end

--- The names of the bundled files directly in a folder.
---@param folder string
---@return string[]
function bundle.names(folder)
  local names = {}
  for _, path in ipairs(host.resources()) do
    names[#names + 1] = path:match("^" .. folder .. "/([^/]+)%.lua$")
  end
  return names
end

--- The lines of comment that a file starts with.
---@param file File
---@return string[]
function bundle.heading(file)
  local lines = {}
  for line in file.text:gmatch("[^\r\n]+") do
    if not line:find("^%-%-") or line:find("^%-%-%[=*%[") then
      break
    end
    lines[#lines + 1] = line:match("^%-+ *(.*)")
  end
  return lines
end

--- The end of a message that names the bundled files about all the words of a name; the plainest come first.
---@param typed string
---@return string?
function bundle.topic_hint(typed)
  local dim, words, found = typed:lower():match("([123])d?$"), {}, {}
  for word in typed:lower():gsub("[123]d?$", ""):gmatch("%a%a%a%a+") do
    words[#words + 1] = "%f[%a]" .. word
  end
  for _, name in ipairs(bundle.names("stencils")) do
    local about = (name .. " " .. table.concat(bundle.heading(bundle.file(name)), " ")):lower()
    local fits = list.all(words, function(word)
      return about:find(word) ~= nil
    end)
    if #words > 0 and fits then
      found[#found + 1] = { name = name, rank = (name:find((dim or "2") .. "d") and 0 or 100) + #name }
    end
  end
  table.sort(found, function(a, b)
    return a.rank < b.rank or a.rank == b.rank and a.name < b.name
  end)
  return found[1]
    and ("; these are about that: %s. `sama list` describes them"):format(
      table.concat(list.fields(found, "name"), ", ", 1, math.min(#found, 5))
    )
end

return bundle
