-- One level -> the C of its operators and smoothers, and its row of the kernel's table of levels.
local coefficients = require("6_emit.coefficients")
local emit_operator = require("6_emit.operator")
local list = require("base.list")
local operator = require("operators.operator")
local smoother = require("3_method.smoother")
local text = require("6_emit.text")

local emit_level = {}

local SCHEDULES =
  { chebyshev = "SAMA_CHEBYSHEV_FIRST", chebyshev4 = "SAMA_CHEBYSHEV_FOURTH", optimized = "SAMA_CHEBYSHEV_OPTIMIZED" }

local TRANSFERS = { restriction = true, prolongation = true }

---@class LevelJob
---@field suffix string that tells this level's names from those of others
---@field array Coefficients
---@field space fun(cells: Space): string
---@field symbols boolean
---@field stencils boolean
---@field summands boolean whether weak forms come element by element too

--- Nil if it is empty, or if a factor in time has made it something else than multiples.
---@param op Operator
---@return Operator?
local function fill_of(op)
  local fill = op.fill
  local is_timed = fill and operator.uses(fill, function(atom)
    return atom.kind == "time"
  end)
  return fill and fill.entries[1] and not is_timed and fill or nil
end

---@param a Operator
---@param b Operator
---@return boolean
local function has_same_fill(a, b)
  local first, second = fill_of(a), fill_of(b)
  return first == second or first ~= nil and second ~= nil and operator.same(first, second)
end

---@param op Operator
---@return Summand[]?
local function fill_summands(op)
  local fill, origin = fill_of(op), operator.ORIGIN
  return fill and { { operator = fill, kind = "fill", cells = { origin, origin }, side = 1, place = origin } }
end

---@param level Level
---@param job LevelJob
---@return string[] code, fun(): string row to call once no more coefficients will be added
function emit_level.emit(level, job)
  local code, emitted, factor_count = {}, {}, 0

  --- Emits an operator unless an equal one has been, and gives its address.
  ---@param op Operator?
  ---@param name string?
  ---@return string
  local function address(op, name)
    if not op then
      return "NULL"
    end
    local known = not name
      and list.find(emitted, function(other)
        return other.op.rows == op.rows
          and other.op.columns == op.columns
          and other.op.splits == op.splits
          and operator.same(other.op, op)
          and has_same_fill(other.op, op)
      end)
    if not known then
      factor_count = factor_count + (name and 0 or 1)
      known = { op = op, name = (name or "factor_" .. factor_count) .. job.suffix }
      emitted[#emitted + 1] = known
      code[#code + 1] = emit_operator.emit(op, {
        name = known.name,
        array = job.array,
        space = job.space,
        symbol = job.symbols,
        summands = job.summands and name and not TRANSFERS[name] and op.summands and op.summands()
          or not name and fill_summands(op)
          or nil,
        stencil = job.stencils and (name == "system" or name == "solved" or not name),
        cell_stencil = job.stencils and (name == "system" or name == "solved"),
      })
    end
    return "&" .. known.name
  end

  ---@param sweep Smoother
  ---@param name string
  ---@return string
  local function smoother_address(sweep, name)
    local lists = {}
    local steps = list.map(sweep.steps, function(step, index)
      local factors = list.map(smoother.factors(step), function(factor)
        return ("{%s, %s}"):format(address(factor.operator), text.integer(factor.inverse))
      end)
      lists[index] = ("static const sama_factor %s_step_%d[] = {%s};"):format(name, index, table.concat(factors, ", "))
      local weight, coefficient = coefficients.single(job.array, step.weight)
      return ("{%s, %d, %d, %s_step_%d},"):format(text.number(weight), coefficient, #factors, name, index)
    end)
    code[#code + 1] = text.fill("smoother.c.in", {
      name = name,
      label = text.string(sweep.name),
      bundled = sweep.bundled and text.string(sweep.bundled) or "NULL",
      factors = lists,
      steps = steps,
      step_count = text.integer(#steps),
      schedule = SCHEDULES[sweep.schedule] or "SAMA_GIVEN_WEIGHTS",
      work = text.number(sweep.work + 0.0),
    })
    return "&" .. name
  end

  local fields = {
    system = address(level.system, "system"),
    restriction = address(level.restriction, "restriction"),
    prolongation = address(level.prolongation, "prolongation"),
    coarsen = text.triple(level.factors or {}),
    scale = text.integer(select(2, coefficients.single(job.array, level.scale))),
    pre = "NULL",
    post = "NULL",
    coefficients = "coefficients" .. job.suffix,
  }
  if level.solved then
    address(level.solved, "solved")
  end
  for index, part in ipairs(level.splitting or {}) do
    part.splits = true
    address(part, index == 1 and "implicit" or "explicit")
  end
  if level.smoothers then
    local pre, post = table.unpack(level.smoothers)
    fields.pre = smoother_address(pre, "smoother" .. job.suffix)
    fields.post = post == pre and fields.pre or smoother_address(post, "post_smoother" .. job.suffix)
  end
  return code,
    function()
      table.insert(code, 1, coefficients.emit(job.array, fields.coefficients))
      fields.coefficient_count = text.integer(#job.array.monomials)
      return (text.fill("level.c.in", fields):gsub("\n$", ""))
    end
end

return emit_level
