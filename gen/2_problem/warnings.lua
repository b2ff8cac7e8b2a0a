-- Warnings about a stiffness that is valid, but probably not what was meant.
local moments = require("operators.moments")
local monomial = require("exact.monomial")
local notes = require("base.notes")
local scaling = require("2_problem.scaling")

local warnings = {}

local ROUNDED = 2e-3 -- a sum this far below its terms is what rounding to a few decimals leaves of zero

local TERMS = {
  [0] = "a reaction term (its weights sum to %.3g)",
  "a convection term (its first moment is %.3g)",
}
local EXAMPLES = { [0] = "c * identity", "c * stencil { -1, 0, 1 } / (2 * h)" }

--- Whether a piece has a negative centre, and the second moments of +Laplace.
---@param piece Piece
---@return boolean
local function is_reversed(piece)
  local second, centre = moments.of(piece, 2), 0
  for _, tap in ipairs(piece.taps) do
    centre = centre + ((tap.factors or tap.at[1] == 0 and tap.at[2] == 0 and tap.at[3] == 0) and tap.re or 0)
  end
  return second.sum > 0 and math.max(table.unpack(second.powers)) == 2 and centre < 0
end

--- What is wrong whatever the coarse grid is.
---@param grid Discretization
function warnings.check(grid)
  local place, seen, reversed = grid.place("stiffness"), false, true
  for _, piece in ipairs(grid.pieces) do
    if select(2, moments.orders(piece)) == 2 and piece.own then
      seen, reversed = true, reversed and is_reversed(piece)
    end
    local sum = moments.of(piece, 0)
    if sum.strength > 0 and sum.strength < ROUNDED then
      notes.warn(
        place,
        "the stiffness's weights sum to %.2g, nearly but not exactly 0, and that counts as a reaction term; "
          .. "if they are rounded, write fractions such as 1/3",
        sum.sum
      )
    end
  end
  if seen and reversed then
    notes.warn(
      place,
      "the stiffness looks like +Laplace, so its sign may be reversed: the equation is B u' + A u = f, "
        .. "and diffusion has a positive centre"
    )
  end
end

--- Warns of a diffusion that holds the square of a number of cells, where the identity as the mass takes the rows' h^2.
---@param grid Discretization
function warnings.check_typed_width(grid)
  for _, piece in ipairs(scaling.power(grid.scale) == 2 and not grid.fields.scale and grid.pieces or {}) do
    local second = moments.of(piece, 2)
    local cells = math.sqrt(math.abs(second.sum) / 2)
    if
      #grid.pieces == 1
      and moments.orders(piece)[1] == 2
      and math.max(table.unpack(second.powers)) == 2
      and cells > 7.5
      and math.abs(cells - math.floor(cells + 0.5)) < 1e-5 * cells
      and not notes.mention("is given a value here")
    then
      notes.warn(
        grid.place("stiffness"),
        "the weights seem to hold 1 / h^2 with h = 1/%.0f, but a stencil without h is taken to be divided by h^2 as "
          .. "well; h is symbolic: write the stencil / h^2, and set h with --h",
        cells
      )
    end
  end
end

--- Says which factor was taken, where the weights allow another and it matters.
---@param grid Discretization
function warnings.check_reading(grid)
  if grid.other_power then
    notes.say(
      grid.place("stiffness"),
      "the weights mix derivatives of several orders, and the rows are taken to carry the factor %s; "
        .. "for the other reading, write scale = h^%d",
      scaling.text(grid.scale),
      grid.other_power
    )
  end
end

--- Warns of a term whose power of h is too low for the rows' factor, and which so grows on each coarser grid.
---@param grid Discretization that is rediscretized
function warnings.check_lower_terms(grid)
  for _, piece in ipairs(grid.pieces) do
    local orders = moments.orders(piece)
    local order, degree = orders[1], monomial.degree(piece.widths, "width")
    local factor = scaling.power(grid.scale)
    if order and degree + order < factor then
      local example = EXAMPLES[order]
      notes.warn(
        grid.place("stiffness"),
        "the stiffness has %s typed into its numbers; it is taken as typed on the finest grid, but cannot be "
          .. "rediscretized, so the coarse grid solves another problem; write it with its own power of h%s, "
          .. "or use --coarse galerkin",
        (TERMS[order] or "a derivative of order " .. order .. " (its moment is %.3g)"):format(
          moments.of(piece, order).sum
        ),
        example and (", as in + %s%s"):format(factor ~= 0 and scaling.text(grid.scale) .. " * " or "", example)
          or (" (here h^%d)"):format(factor - order)
      )
    end
  end
end

return warnings
