-- The bytes of a file as people save it -> UTF-8 with LF line ends, plain spaces and plain minus signs.
local fail = require("base.fail")

local encoding = {}

local PLAIN = {
  [0xA0] = " ",
  [0x1680] = " ",
  [0x202F] = " ",
  [0x205F] = " ",
  [0x3000] = " ",
  [0x200B] = "",
  [0x200E] = "",
  [0x200F] = "",
  [0x2060] = "",
  [0xFEFF] = "",
  [0x2010] = "-",
  [0x2011] = "-",
  [0x2012] = "-",
  [0x2013] = "-",
  [0x2212] = "-",
  [0xFE63] = "-",
  [0xFF0D] = "-",
  [0x2044] = "/",
  [0x2215] = "/",
  [0x2028] = "\n",
  [0x2029] = "\n",
}
for code = 0x2000, 0x200A do
  PLAIN[code] = " "
end

-- Byte-order marks first; without one, the zero bytes of the first character show the encoding.
local WIDE = {
  { "^\255\254\0\0", "<I4" },
  { "^\0\0\254\255", ">I4" },
  { "^\255\254", "<I2" },
  { "^\254\255", ">I2" },
  { "^[^\0]\0[^\0]\0", "<I2" },
  { "^\0[^\0]\0[^\0]", ">I2" },
}

---@param bytes string
---@param unit string a format of string.unpack
---@param path string
---@return string
local function from_wide(bytes, unit, path)
  local size, characters = unit:packsize(), {}
  if #bytes % size ~= 0 then
    fail.at(path, "the file is UTF-%d but ends in the middle of a character", 8 * size)
  end
  local high
  for position = 1, #bytes, size do
    local code = unit:unpack(bytes, position)
    if code >= 0xD800 and code < 0xDC00 then
      high = code
    else
      if code >= 0xDC00 and code < 0xE000 then
        code = high and 0x10000 + (high - 0xD800) * 0x400 + code - 0xDC00 or 0xFFFD
      end
      characters[#characters + 1], high = utf8.char(code <= 0x10FFFF and code or 0xFFFD), nil
    end
  end
  return table.concat(characters)
end

--- Keeps what is valid UTF-8, and reads other bytes as Latin-1 with the dash of Windows-1252.
---@param run string
---@return string
local function from_legacy(run)
  return utf8.len(run) and run
    or (run:gsub(".", function(byte)
      return byte == "\150" and "-" or utf8.char(byte:byte())
    end))
end

---@param bytes string
---@param path string
---@return string
function encoding.decode(bytes, path)
  if bytes:sub(1, 4) == "\27Lua" then
    fail.at(path, "this is a compiled Lua chunk; a stencil file must be source text")
  elseif bytes:sub(1, 2) == "\27[" then
    fail.at(path, "the file holds a terminal's colour codes; save it as plain text")
  end
  local text = bytes
  for _, wide in ipairs(WIDE) do
    if bytes:find(wide[1]) then
      text = from_wide(bytes, wide[2], path)
      break
    end
  end
  if text:find("\0", 1, true) then
    fail.at(path, "this is not a text file")
  end
  text = text:gsub("[\128-\255]+", from_legacy):gsub("[\194-\244][\128-\191]*", function(character)
    return PLAIN[utf8.codepoint(character)]
  end)
  return (text:gsub("\r+\n", "\n"):gsub("\r", "\n"):gsub("\26$", ""))
end

return encoding
