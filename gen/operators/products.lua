-- Sums of tensor products of 1D operators, each with a weight. A large element is never multiplied out in the
-- generator: these are the operations that its operators need, factor by factor.
local list = require("base.list")
local poly = require("exact.poly")

local products = {}

---@class Product
---@field weight Poly
---@field factors Operator[] along x, y and z, with plain numbers and no period

--- Visits the entries of a product; unknowns are numbered with x fastest.
---@param product Product
---@param visit fun(row: integer, column: integer, offset: integer[], weight: Poly)
---@param times fun(a: Poly, b: Poly): Poly
function products.each(product, visit, times)
  local moved = list.memoized(function(offset, key)
    local further = { table.unpack(offset) }
    further[key % 4] = key // 4
    return further
  end)
  ---@param axis integer
  ---@param row integer
  ---@param column integer
  ---@param offset integer[]
  ---@param weight Poly
  local function expand(axis, row, column, offset, weight)
    local factor = product.factors[axis]
    if not factor then
      return visit(row + 1, column + 1, offset, weight)
    end
    local rows, columns = #factor.rows.unknowns, #factor.columns.unknowns
    for _, entry in ipairs(factor.entries) do
      local further = moved(offset, 4 * entry.offset[1] + axis)
      expand(
        axis - 1,
        row * rows + entry.row - 1,
        column * columns + entry.column - 1,
        further,
        times(weight, entry.weight)
      )
    end
  end
  expand(#product.factors, 0, 0, { 0, 0, 0 }, product.weight)
end

--- The entries of all products together, before those at one place are added.
---@param all Product[]
---@return integer
function products.size(all)
  local total = 0
  for _, product in ipairs(all) do
    local size = 1
    for _, factor in ipairs(product.factors) do
      size = size * #factor.entries
    end
    total = total + size
  end
  return total
end

--- Changes each weight and each factor.
---@param all Product[]
---@param weigh (fun(weight: Poly): Poly)?
---@param change (fun(factor: Operator): Operator)?
---@return Product[]
function products.map(all, weigh, change)
  local changed = change and list.memoized(change)
  return list.map(all, function(product)
    return {
      weight = weigh and weigh(product.weight) or product.weight,
      factors = changed and list.map(product.factors, function(factor)
        return changed(factor)
      end) or product.factors,
    }
  end)
end

--- Adds up the products with the same factors, and leaves out those that vanish.
---@param all Product[]
---@return Product[]
function products.gathered(all)
  local merged, by_factors, kept = {}, {}, {}
  for _, product in ipairs(all) do
    local key = ("%p %p %p"):format(product.factors[1], product.factors[2], product.factors[3])
    if not by_factors[key] then
      by_factors[key] = { weight = poly.zero, factors = product.factors }
      merged[#merged + 1] = by_factors[key]
    end
    by_factors[key].weight = by_factors[key].weight + product.weight
  end
  for _, product in ipairs(merged) do
    kept[#kept + 1] = not poly.is_zero(product.weight) and products.size({ product }) > 0 and product or nil
  end
  return kept
end

--- Whether two sums have the same products, in any order. Other sums may be equal too.
---@param a Product[]
---@param b Product[]
---@param same fun(x: Operator, y: Operator): boolean
---@return boolean
function products.alike(a, b, same)
  local taken, equal = {}, list.memoized(same)
  return #a == #b
    and list.all(a, function(product)
      local match = list.find(b, function(other)
        return not taken[other]
          and poly.same(product.weight, other.weight)
          and list.all(product.factors, function(factor, axis)
            return equal(factor, other.factors[axis])
          end)
      end)
      taken[match or taken] = true
      return match
    end)
end

--- The entries before (-1), on (0) or after (1) the diagonal. Lexicographic order compares the cells along z, y and x,
--- and then the unknowns along z, y and x; each comparison that can be the first to differ gives one product.
---@param all Product[]
---@param side integer
---@param select fun(factor: Operator, keep: fun(entry: Entry): boolean): Operator
---@return Product[]
function products.triangle(all, side, select)
  local tests = {
    cell = function(entry)
      return entry.offset[1] * side > 0
    end,
    same_cell = function(entry)
      return entry.offset[1] == 0
    end,
    unknown = function(entry)
      return entry.offset[1] == 0 and (entry.column - entry.row) * side > 0
    end,
    same_unknown = function(entry)
      return entry.offset[1] == 0 and entry.column == entry.row
    end,
  }
  local part, result = list.memoized(function(factor, test)
    return select(factor, tests[test])
  end), {}
  for _, product in ipairs(all) do
    local factors = list.extend({}, product.factors)
    for _, stage in ipairs({ "cell", "unknown" }) do
      for axis = #factors, 1, -1 do
        local differing = list.extend({}, factors)
        differing[axis], factors[axis] =
          part(product.factors[axis], stage), part(product.factors[axis], "same_" .. stage)
        result[#result + 1] = side ~= 0 and { weight = product.weight, factors = differing } or nil
      end
    end
    result[#result + 1] = side == 0 and { weight = product.weight, factors = factors } or nil
  end
  return result
end

return products
