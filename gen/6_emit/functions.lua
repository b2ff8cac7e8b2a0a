-- The C functions of a kernel: symbols and harmonic blocks.
local closed_form = require("4_symbols.closed_form")
local coefficients = require("6_emit.coefficients")
local complex = require("4_symbols.complex")
local evaluate = require("4_symbols.evaluate")
local graph = require("4_symbols.graph")
local list = require("base.list")
local monomial = require("exact.monomial")
local operator = require("operators.operator")
local poly = require("exact.poly")
local statements = require("6_emit.statements")
local text = require("6_emit.text")

local functions = {}

---@class Function
---@field code string
---@field operations integer
---@field size integer? all its operations, which is what compiling it costs

--- Reads a monomial from a C array of coefficients.
---@param g Graph
---@param array Coefficients
---@param name string
---@return fun(m: Monomial): GraphNode
function functions.reader(g, array, name)
  return function(m)
    local index = coefficients.index(array, m)
    return m == monomial.one and g.one or g:input(name .. index, graph.SCALAR, { array = name, index = index })
  end
end

---@param array Coefficients
---@param batched boolean
---@return Site
function functions.site(array, batched)
  local g = graph.new()
  return evaluate.site(g, functions.reader(g, array, "c"), batched)
end

--- An unrolled symbol.
---@param name string
---@param slots Slot[]
---@param array Coefficients
---@return Function
function functions.symbol(name, slots, array)
  local site = functions.site(array, false)
  local body = statements.of(
    list.map(slots, function(slot)
      return evaluate.slot(site, slot)
    end),
    "slots"
  )
  return {
    operations = body.operations,
    code = text.fill("symbol.c.in", { name = name, body = list.extend(body.outer, body.inner) }),
  }
end

--- The symbol of a sum of tensor products: the 1D factors are unrolled, and their products are loops.
---@param name string
---@param op Operator
---@param array Coefficients
---@return Function
function functions.tensor_symbol(name, op, array)
  local site, outputs, starts, calls = functions.site(array, false), {}, {}, {}
  local g, first = site.g, op.products[1].factors
  local zero = complex.new(g, g.zero)
  --- Where the dense symbol of a 1D factor starts among the outputs.
  ---@param factor Operator
  ---@param axis integer
  ---@return integer
  local function start_of(factor, axis)
    local known = list.find(starts, function(other)
      return other.axis == axis and operator.same(other.factor, factor)
    end)
    if known then
      return known.start
    end
    local start, columns = #outputs, #factor.columns.unknowns
    local along = evaluate.moved(site, function()
      return site.half[axis]
    end)
    for index = 1, #factor.rows.unknowns * columns do
      outputs[start + index] = zero
    end
    for _, slot in ipairs(closed_form.of(factor, closed_form.stable_basis)) do
      outputs[start + (slot.row - 1) * columns + slot.column] = evaluate.slot(along, slot)
    end
    starts[#starts + 1] = { factor = factor, axis = axis, start = start }
    return start
  end
  outputs[1] = complex.new(g, g.one) -- the factor of an axis that the problem lacks
  for index, product in ipairs(op.products) do
    local weight = zero
    for _, term in ipairs(poly.terms(product.weight)) do
      local part, rest, imaginary = closed_form.classify(term.monomial)
      local size = g:mul(g:constant(term.factor), site.coefficient(rest))
      weight = weight + site.time[part] * (imaginary and complex.new(g, g.zero, size) or complex.new(g, size))
    end
    local places = list.axes(function(axis)
      return product.factors[axis] and start_of(product.factors[axis], axis) or 0
    end)
    outputs[#outputs + 1] = weight
    calls[index] = ("{%d, %d, %d, %d},"):format(#outputs - 1, table.unpack(places))
  end
  local body = statements.of(outputs, "factors")
  ---@param side "rows"|"columns"
  ---@param axis integer
  ---@return string
  local function count(side, axis)
    return text.integer(first[axis] and #first[axis][side].unknowns or 1)
  end
  return {
    operations = body.operations + 8 * #op.products * #op.rows.unknowns * #op.columns.unknowns,
    code = text.fill("tensor_symbol.c.in", {
      name = name,
      body = list.extend(body.outer, body.inner),
      factor_count = text.integer(#outputs),
      products = calls,
      product_count = text.integer(#calls),
      rows_x = count("rows", 1),
      rows_y = count("rows", 2),
      rows_z = count("rows", 3),
      columns_x = count("columns", 1),
      columns_y = count("columns", 2),
      columns_z = count("columns", 3),
    }),
  }
end

--- A function over a row of frequencies, with a fixed number of outputs for each batch.
---@param name string
---@param about string
---@param outputs Complex[]
---@return Function
function functions.block(name, about, outputs)
  local body = statements.of(outputs, "block")
  return {
    operations = body.batch_operations,
    size = body.operations,
    code = text.fill("block.c.in", {
      name = name,
      about = about,
      count = text.integer(#outputs),
      outer = body.outer,
      inner = body.inner,
      operations = text.integer(body.batch_operations),
    }),
  }
end

return functions
