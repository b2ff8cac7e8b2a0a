-- Block Gauss-Seidel on lines, planes and single cells, in lexicographic or in zebra order.
local fail = require("base.fail")
local inverse = require("stencils.inverses").inverse
local list = require("base.list")

--- One sweep over the blocks that extend along the named axes.
---@param K Operator
---@param grid Grid
---@param along string such as "x" or "xy"
---@param zebra boolean
---@return table
local function sweep(K, grid, along, zebra)
  local across = {}
  for axis = 3, 1, -1 do
    local inside = along:find(("xyz"):sub(axis, axis))
    if inside and axis > grid.dim then
      fail.at(nil, "a %dD problem has no %s axis to smooth along", grid.dim, ("xyz"):sub(axis, axis))
    end
    across[#across + 1] = not inside and axis <= grid.dim and axis or nil
  end
  if #across == 0 then
    fail.at(
      nil,
      "a block along %s is the whole %dD grid, so this would be a direct solve, not a smoother",
      along,
      grid.dim
    )
  end
  --- The entries that read the own block (side 0), an earlier one (-1) or a later one (1).
  ---@param side integer
  ---@return Operator
  local function part(side)
    return K:select(function(entry)
      local offset = entry.offset[list.find(across, function(axis)
        return entry.offset[axis] ~= 0
      end)] or 0
      return side == 0 and offset == 0 or offset * side > 0
    end)
  end
  -- A banded solve costs its entries once more; a plane is priced as a multigrid cycle within it.
  local D = part(0)
  local work = 1 + (#along == 2 and 5 or 1) * #D.entries / #K.entries
  if not zebra then
    return { { inverse(D + grid.omega * part(grid.backward and 1 or -1)), work = work } }
  end
  return list.map({ 0, 1 }, function(parity)
    return {
      inverse(D),
      work = work,
      colour = function(cell)
        return (cell[across[1]] + (cell[across[2]] or 0)) % 2 == parity
      end,
    }
  end)
end

--- Sweeps along each of `directions` in turn; without any, along each axis.
---@param about string
---@param zebra boolean
---@param directions string[]?
---@return Definition
local function definition(about, zebra, directions)
  return {
    about = about,
    steps = function(K, grid)
      local steps = {}
      for _, along in ipairs(directions or { table.unpack({ "x", "y", "z" }, 1, grid.dim) }) do
        list.extend(steps, sweep(K, grid, along, zebra))
      end
      return steps
    end,
  }
end

local smoothers = {
  ["collective-gs"] = definition("Gauss-Seidel on all unknowns of a cell at once", false, { "" }),
  ["alternating-line"] = definition("lines along each axis in turn", false),
  ["alternating-zebra"] = definition("zebra lines along each axis in turn", true),
  ["alternating-plane"] = definition("the three families of planes in turn", false, { "xy", "xz", "yz" }),
}
for _, along in ipairs({ "x", "y", "z" }) do
  smoothers["line-" .. along] = definition("lines along " .. along .. " in lexicographic order", false, { along })
  smoothers["zebra-" .. along] = definition("the even lines along " .. along .. ", then the odd", true, { along })
end
for _, along in ipairs({ "xy", "xz", "yz" }) do
  smoothers["plane-" .. along] = definition(along .. " planes in lexicographic order", false, { along })
  smoothers["zebra-" .. along] = definition("the even " .. along .. " planes, then the odd", true, { along })
end
return smoothers
