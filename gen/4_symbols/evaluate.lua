-- Closed form -> expression graph. Sums nest with x outermost, so that all else is computed once for a row of
-- frequencies, and inner sums are scaled to lead with 1, so that tensor factors are shared.
local closed_form = require("4_symbols.closed_form")
local complex = require("4_symbols.complex")
local graph = require("4_symbols.graph")
local list = require("base.list")
local number = require("exact.number")

local evaluate = {}

---@class Site Where a symbol is evaluated.
---@field g Graph
---@field half Complex[] exp(i theta / 2) along each axis
---@field time table<Part, Complex>
---@field coefficient fun(m: Monomial): GraphNode

local AXES = { "x", "y", "z" }

--- The inputs of a generated function.
---@param g Graph
---@param coefficient fun(m: Monomial): GraphNode
---@param batched boolean whether x changes from batch to batch
---@return Site
function evaluate.site(g, coefficient, batched)
  ---@param field string
  ---@param axis integer?
  ---@param names string[]
  ---@return Complex
  local function lanes(field, axis, names)
    local stage = batched and axis == 1 and graph.BATCH or graph.LANE
    return complex.new(
      g,
      table.unpack(list.map({ "re", "im" }, function(component, index)
        return graph.label(
          g:input(names[index], stage, { field = field, axis = axis, component = component }),
          names[index],
          true
        )
      end))
    )
  end
  local half = list.axes(function(axis)
    local wave = lanes("half", axis, { "cos_" .. AXES[axis], "sin_" .. AXES[axis] })
    graph.label(g:mul(wave.re, wave.re), "cos2_" .. AXES[axis], true)
    graph.label(g:mul(wave.im, wave.im), "sin2_" .. AXES[axis], true)
    graph.label(g:mul(wave.re, wave.im), "sin_cos_" .. AXES[axis], true)
    return wave
  end)
  local time = {
    plain = complex.new(g, g.one),
    mass = lanes("a", nil, { "a_re", "a_im" }),
    stiffness = lanes("b", nil, { "b_re", "b_im" }),
  }
  return { g = g, half = half, time = time, coefficient = coefficient }
end

--- The same site at other frequencies.
---@param site Site
---@param half_of fun(half: Complex, axis: integer): Complex
---@param coefficient (fun(m: Monomial): GraphNode)?
---@return Site
function evaluate.moved(site, half_of, coefficient)
  return {
    g = site.g,
    half = list.map(site.half, half_of),
    time = site.time,
    coefficient = coefficient or site.coefficient,
  }
end

---@param g Graph
---@param half Complex
---@param id integer
---@return GraphNode
local function basis(g, half, id)
  if id > closed_form.VERSINE then
    local wave = complex.power(half, id % closed_form.VERSINE)
    return g:mul(wave.im, id > closed_form.SINE and g:mul(g:constant(2), wave.re) or wave.im)
  end
  local sines = id % closed_form.HALF_ANGLE
  local cosines, product = 2 * (id // closed_form.HALF_ANGLE) - sines, g.one
  for _ = 1, sines // 2 do
    product = g:mul(product, g:mul(half.im, half.im))
  end
  for _ = 1, cosines // 2 do
    product = g:mul(product, g:mul(half.re, half.re))
  end
  return sines % 2 == 1 and g:mul(product, g:mul(half.re, half.im)) or product
end

--- Groups terms by their basis function along an axis.
---@param terms table[]
---@param axis integer
---@return table<integer, table[]>
local function grouped(terms, axis)
  local groups = {}
  for _, term in ipairs(terms) do
    groups[term.ids[axis]] = groups[term.ids[axis]] or {}
    table.insert(groups[term.ids[axis]], term)
  end
  return groups
end

--- The real or imaginary part of a sum over the axes from `axis` on, as a number times a node.
---@param site Site
---@param terms table[]
---@param component "re"|"im"
---@param axis integer
---@return Number, GraphNode
local function nested(site, terms, component, axis)
  local g = site.g
  if axis > 3 then
    return terms[1][component], g.one
  end
  local groups, lead, sum = grouped(terms, axis), 0, g.zero
  for _, id in ipairs(list.keys(groups)) do
    local factor, inner = nested(site, groups[id], component, axis + 1)
    if factor ~= 0 then
      local ratio = lead == 0 and 1 or number.mul(factor, number.invert(lead))
      lead = lead == 0 and factor or lead
      sum = g:add(sum, g:mul(g:constant(ratio), g:mul(basis(g, site.half[axis], id), inner)))
    end
  end
  return lead, sum
end

--- One entry of a symbol.
---@param site Site
---@param slot Slot?
---@return Complex
function evaluate.slot(site, slot)
  local g, parts = site.g, {} -- parts[basis function along x][part]
  local zero = complex.new(g, g.zero)
  for _, layer in ipairs(slot and slot.layers or {}) do
    local groups = grouped(layer.terms, 1)
    for _, id in ipairs(list.keys(groups)) do
      local share = complex.new(
        g,
        table.unpack(list.map({ "re", "im" }, function(component)
          local factor, node = nested(site, groups[id], component, 2)
          return g:mul(g:mul(g:constant(factor), site.coefficient(layer.monomial)), node)
        end))
      )
      parts[id] = parts[id] or {}
      parts[id][layer.part] = (parts[id][layer.part] or zero) + share
    end
  end
  local sum = zero
  for _, id in ipairs(list.keys(parts)) do
    local factor = zero
    for _, part in ipairs(list.keys(parts[id])) do
      factor = factor + site.time[part] * complex.label(parts[id][part], part == "plain" and "factor" or part .. "_hat")
    end
    sum = sum + factor * complex.new(g, basis(g, site.half[1], id))
  end
  return sum
end

return evaluate
