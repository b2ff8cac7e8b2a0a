-- How the pieces of a formula are written in plain text, in LaTeX and in MathML.
local list = require("base.list")

---@class Notation
---@field symbol fun(name: string, subscript: string?): string
---@field number fun(digits: string): string
---@field hat fun(name: string, letter: string, subscript: string?): string
---@field power fun(base: string, exponent: string): string
---@field product fun(factors: string[]): string
---@field fraction fun(above: string, below: string): string
---@field group fun(inner: string): string
---@field call fun(name: string, argument: string): string
---@field sign fun(sign: string): string
---@field line fun(left: string, right: string): string
---@field remark fun(words: string): string
---@field matrix fun(rows: string[][]): string
---@field gap string between the planes of a stencil

local GREEK = {
  alpha = 945,
  beta = 946,
  gamma = 947,
  delta = 948,
  eps = 949,
  epsilon = 949,
  theta = 952,
  kappa = 954,
  lambda = 955,
  mu = 956,
  nu = 957,
  sigma = 963,
  tau = 964,
  phi = 966,
  omega = 969,
}

---@param format string
---@return fun(...: string): string
local function formatter(format)
  return function(...)
    return format:format(...)
  end
end

---@param separator string
---@return fun(factors: string[]): string
local function joiner(separator)
  return function(factors)
    return table.concat(factors, separator)
  end
end

---@type Notation
local plain = {
  symbol = function(name, subscript)
    return name .. (subscript and (name == "theta" and "_" or "") .. subscript or "")
  end,
  hat = function(name, _, subscript)
    return name .. "_hat" .. (subscript and "[" .. subscript .. "]" or "")
  end,
  fraction = function(above, below)
    return above .. "/" .. (below:find(" ") and not below:find("^%b()$") and "(" .. below .. ")" or below)
  end,
  matrix = function(rows)
    local widths = {}
    for _, row in ipairs(rows) do
      for column, cell in ipairs(row) do
        widths[column] = math.max(widths[column] or 0, #cell)
      end
    end
    return table.concat(list.map(rows, function(row)
      return "\n    [ "
        .. table.concat(
          list.map(row, function(cell, column)
            return (" "):rep(widths[column] - #cell) .. cell
          end),
          "  "
        )
        .. " ]"
    end))
  end,
  gap = "\n  ",
  number = tostring,
  power = formatter("%s^%s"),
  product = joiner(" "),
  group = formatter("(%s)"),
  call = formatter("%s(%s)"),
  sign = formatter(" %s "),
  line = formatter("%s = %s"),
  remark = tostring,
}

---@param words string
---@return string
local function tex_text(words)
  return (words:gsub("[^%w ,.()+-]", function(character)
    return character == "_" and "\\_" or " "
  end))
end

---@type Notation
local latex = {
  symbol = function(name, subscript)
    local base = GREEK[name] and "\\" .. (name == "eps" and "varepsilon" or name)
      or #name == 1 and tex_text(name)
      or "\\mathit{" .. tex_text(name) .. "}"
    return base .. (subscript and "_" .. subscript or "")
  end,
  hat = function(_, letter, subscript)
    return ("\\widehat{%s}%s(\\theta)"):format(letter, subscript and "_{" .. tex_text(subscript) .. "}" or "")
  end,
  call = function(name, argument)
    return (
      name == "sqrt" and "\\sqrt{%s}"
      or name == "abs" and "\\left|%s\\right|"
      or name == "heaviside" and "H\\left(%s\\right)"
      or "\\" .. name .. "\\left(%s\\right)"
    ):format(argument)
  end,
  number = function(digits)
    return (digits:gsub("e%+?(%-?)0*(%d+)", " \\cdot 10^{%1%2}"))
  end,
  remark = function(words)
    return "% " .. words:gsub("%c", " ")
  end,
  matrix = function(rows)
    return "\\begin{bmatrix} "
      .. table.concat(
        list.map(rows, function(row)
          return table.concat(row, " & ")
        end),
        " \\\\ "
      )
      .. " \\end{bmatrix}"
  end,
  gap = " \\quad ",
  power = formatter("{%s}^{%s}"),
  product = joiner(" "),
  fraction = formatter("\\frac{%s}{%s}"),
  group = formatter("\\left(%s\\right)"),
  sign = formatter(" %s "),
  line = formatter("\\[ %s = %s \\]"),
}

---@param words string
---@return string
local function escaped(words)
  return (
    words:gsub("[<>&\"'%c]", function(character)
      return ("&#%d;"):format(math.max(32, character:byte()))
    end)
  )
end

---@type Notation
local mathml = {
  symbol = function(name, subscript)
    local base = "<mi>" .. (GREEK[name] and "&#" .. GREEK[name] .. ";" or escaped(name)) .. "</mi>"
    return subscript and ("<msub>%s<mi>%s</mi></msub>"):format(base, subscript) or base
  end,
  hat = function(_, letter, subscript)
    local base = ("<mi>%s&#770;</mi>"):format(letter)
    return subscript and ("<msub>%s<mtext>%s</mtext></msub>"):format(base, escaped(subscript)) or base
  end,
  sign = function(sign)
    return sign == "-" and "<mo>&#8722;</mo>" or "<mo>+</mo>"
  end,
  remark = function(words)
    return "<p>" .. escaped(words) .. "</p>"
  end,
  matrix = function(rows)
    return "<mtable>"
      .. table.concat(list.map(rows, function(row)
        return "<mtr><mtd>" .. table.concat(row, "</mtd><mtd>") .. "</mtd></mtr>"
      end))
      .. "</mtable>"
  end,
  gap = '<mspace width="1.5em"/>',
  number = formatter("<mn>%s</mn>"),
  power = formatter("<msup><mrow>%s</mrow><mn>%s</mn></msup>"),
  product = joiner('<mspace width="0.2em"/>'),
  fraction = formatter("<mfrac><mrow>%s</mrow><mrow>%s</mrow></mfrac>"),
  group = formatter("<mrow><mo>(</mo>%s<mo>)</mo></mrow>"),
  call = formatter("<mi>%s</mi><mrow><mo>(</mo>%s<mo>)</mo></mrow>"),
  line = formatter('<div class="formula"><math displaystyle="true">%s<mo>=</mo>%s</math></div>'),
}

return { text = plain, latex = latex, html = mathml }
