-- One operator -> its C: the entries, the cheapest form of its symbol, and its descriptor.
local closed_form = require("4_symbols.closed_form")
local entries = require("6_emit.entries")
local functions = require("6_emit.functions")
local list = require("base.list")
local operator = require("operators.operator")
local places = require("exact.places")
local products = require("operators.products")
local solver = require("6_emit.solver")
local text = require("6_emit.text")

local emit_operator = {}

-- Past these sizes, compiling an unrolled symbol would take longer than summing it ever does.
local MOST_UNROLLED_ENTRIES, MOST_UNROLLED_SLOTS, MOST_SHIFT_PAIRS = 1400, 100, 20000

local cached = setmetatable({}, { __mode = "k" })

--- The closed form to unroll, or nil if the operator is too large for that.
---@param op Operator
---@return Slot[]?
function emit_operator.slots(op)
  if cached[op] == nil then
    local cells = list.volume(op.period)
    local slots = operator.size(op) <= MOST_UNROLLED_ENTRIES
      and #op.entries * cells <= MOST_SHIFT_PAIRS
      and closed_form.of(op, closed_form.stable_basis)
    cached[op] = slots and #slots <= MOST_UNROLLED_SLOTS and slots
  end
  return cached[op] or nil
end

---@param op Operator
---@param kind string
---@param name string?
---@return boolean
local function uses(op, kind, name)
  return operator.uses(op, function(atom)
    return atom.kind == kind and (not name or atom.name == name)
  end)
end

---@class OperatorJob
---@field name string
---@field array Coefficients
---@field space fun(cells: Space): string declares a space, and gives its C name
---@field symbol boolean whether the analysis reaches this level
---@field summands Summand[]?
---@field stencil boolean? whether the solver wants this function of 6_emit/solver.lua, and likewise the next
---@field cell_stencil boolean?

---@param job OperatorJob
---@return string
local function summands_code(job)
  local code = {}
  local rows = list.map(job.summands, function(summand, index)
    local name = job.name .. "_summand_" .. index
    code[index] = emit_operator.emit(summand.operator, { name = name, array = job.array, space = job.space })
    return ("{&%s, SAMA_OF_%s, %d, {%s, %s}, {%s}},"):format(
      name,
      summand.kind:upper(),
      summand.side - 1,
      text.triple(summand.cells[1]),
      text.triple(summand.cells[2]),
      table.concat(list.map(summand.place, text.number), ", ")
    )
  end)
  return table.concat(code, "\n") .. "\n" .. text.fill("summands.c.in", { name = job.name, rows = rows })
end

---@param op Operator
---@param job OperatorJob
---@return string
function emit_operator.emit(op, job)
  local name, parts = job.name, {}
  local table_code, count = entries.emit(op, name, job.array)
  local fields = { slot_count = "0", slots = "NULL", symbol = "NULL", operations = "0", real_symbol = "0" }
  local pairs_count = #op.rows.unknowns * #op.columns.unknowns
  local tensor = job.symbol
    and op.products
    and op.rows.dim > 1
    and pairs_count > 16
    and #op.products * pairs_count <= 4 * products.size(op.products)
  local slots = job.symbol and not tensor and emit_operator.slots(op)
  local symbol
  if tensor then
    symbol = functions.tensor_symbol(name .. "_symbol", op, job.array)
    fields.slot_count = text.integer(pairs_count)
  elseif slots and #slots > 0 then
    symbol = functions.symbol(name .. "_symbol", slots, job.array)
    fields.slot_count, fields.slots = text.integer(#slots), name .. "_slots"
    fields.real_symbol = text.integer(closed_form.is_real(slots))
    parts[1] = text.fill("slots.c.in", {
      name = name,
      rows = list.map(slots, function(slot)
        return ("{%d, %d, %d},"):format(slot.shift, slot.row - 1, slot.column - 1)
      end),
    })
  end
  if symbol then
    parts[#parts + 1], fields.symbol, fields.operations =
      symbol.code, name .. "_symbol", text.integer(symbol.operations)
  end
  local unrolls = list.volume(op.period) == 1 and count > 0 and not operator.is_large(op) and not uses(op, "imaginary")
  for _, kind in ipairs({ "stencil", "cell_stencil" }) do
    local code = unrolls and job[kind] and solver[kind](name .. "_" .. kind, op, job.array) or nil
    parts[#parts + 1], fields[kind] = code, code and (kind == "stencil" and "" or "&") .. name .. "_" .. kind or "NULL"
  end
  fields.summand_count, fields.summands = text.integer(#(job.summands or {})), "NULL"
  if job.summands then
    parts[#parts + 1], fields.summands = summands_code(job), name .. "_summands"
  end
  fields.name, fields.label, fields.functions = name, text.string(name), table.concat(parts, "\n")
  fields.rows, fields.columns, fields.period = job.space(op.rows), job.space(op.columns), text.triple(op.period)
  fields.timed, fields.splits = text.integer(uses(op, "time")), text.integer(op.splits)
  fields.varies = text.triple(list.axes(function(axis)
    return places.matter() and uses(op, "place", places.NAMES[axis])
  end))
  fields.weighted = text.integer(uses(op, "input", "omega") or op.fill and uses(op.fill, "input", "omega"))
  fields.entry_count, fields.entries = text.integer(count), table_code
  return text.fill("operator.c.in", fields)
end

return emit_operator
