-- The services of gen/host/, for running the generator under the plain Lua interpreter from the project's root.
local host = { files = {} }

local function slurp(path)
  local file = io.open(path, "rb")
  local bytes = file and file:read("a")
  if file then
    file:close()
  end
  return bytes
end

-- Tests put their stencil files in host.files.
function host.read(path)
  return host.files[path] or slurp(path)
end

host.resource = slurp

function host.allow() end

function host.folder() end

local resources
function host.resources()
  if not resources then
    resources = {}
    local listing = assert(io.popen("find gen stencils templates -type f"))
    for path in listing:lines() do
      resources[#resources + 1] = path
    end
    listing:close()
    table.sort(resources)
  end
  return resources
end

return host
