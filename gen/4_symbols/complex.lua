-- Complex arithmetic on pairs of graph nodes. A part that is known to be zero costs nothing.
local graph = require("4_symbols.graph")

local complex = {}

---@class Complex
---@field g Graph
---@field re GraphNode
---@field im GraphNode
local Complex = {}

---@param g Graph
---@param re GraphNode
---@param im GraphNode?
---@return Complex
function complex.new(g, re, im)
  return setmetatable({ g = g, re = re, im = im or g.zero }, Complex)
end

---@param x Complex
---@param y Complex
---@return Complex
function Complex.__add(x, y)
  return complex.new(x.g, x.g:add(x.re, y.re), x.g:add(x.im, y.im))
end

---@param x Complex
---@param y Complex
---@return Complex
function Complex.__sub(x, y)
  return complex.new(x.g, x.g:sub(x.re, y.re), x.g:sub(x.im, y.im))
end

---@param x Complex
---@param y Complex
---@return Complex
function Complex.__mul(x, y)
  local g = x.g
  return complex.new(g, g:sub(g:mul(x.re, y.re), g:mul(x.im, y.im)), g:add(g:mul(x.re, y.im), g:mul(x.im, y.re)))
end

---@param x Complex
---@return Complex
function complex.reciprocal(x)
  local g = x.g
  if x.im == g.zero then
    return complex.new(g, g:reciprocal(x.re))
  end
  local scale = g:reciprocal(g:add(g:mul(x.re, x.re), g:mul(x.im, x.im)))
  return complex.new(g, g:mul(x.re, scale), g:negate(g:mul(x.im, scale)))
end

---@param x Complex
---@param exponent integer at least 1
---@return Complex
function complex.power(x, exponent)
  if exponent == 1 then
    return x
  end
  return complex.power(x, exponent // 2) * complex.power(x, exponent - exponent // 2)
end

---@param x Complex
---@param name string
---@return Complex x
function complex.label(x, name)
  graph.label(x.re, x.im == x.g.zero and name or name .. "_re")
  graph.label(x.im, name .. "_im")
  return x
end

return complex
