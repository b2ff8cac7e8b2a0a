-- Expression graph -> C statements, split into those for a whole row of frequencies and those for each batch.
local graph = require("4_symbols.graph")
local text = require("6_emit.text")

local statements = {}

local LONGEST_INLINE = 44
local PRECEDENCE = { ["+"] = 1, ["-"] = 1, ["*"] = 2, ["/"] = 2, negate = 1 }

---@param source table
---@param stage integer
---@return string
local function read(source, stage)
  if source.array then
    return ("%s[%d]"):format(source.array, source.index)
  end
  local field = stage == graph.BATCH and "x[batch]"
    or source.axis and ("at->half[%d]"):format(source.axis - 1)
    or "at->" .. source.field
  return ("LOAD(%s.%s)"):format(field, source.component)
end

--- How often each node is used; a use in a later stage counts twice, so that the node gets a variable.
---@param outputs Complex[]
---@return table<GraphNode, integer>
local function count_uses(outputs)
  local uses = {}
  ---@param node GraphNode
  ---@param stage integer
  local function visit(node, stage)
    if node.op == "negate" then
      return visit(node[1], stage)
    end
    local first = not uses[node]
    uses[node] = (uses[node] or 0) + (stage == graph.BATCH and node.stage < stage and 2 or 1)
    for _, operand in ipairs(first and node or {}) do
      visit(operand, node.stage)
    end
  end
  for _, output in ipairs(outputs) do
    visit(output.re, graph.LANE)
    visit(output.im, graph.LANE)
  end
  return uses
end

---@class Statements
---@field outer string[]
---@field inner string[] they depend on the batch, and end with the stores
---@field operations integer in all
---@field batch_operations integer of `inner`

--- Statements that store outputs[k] in target[k - 1].
---@param outputs Complex[]
---@param target string
---@return Statements
function statements.of(outputs, target)
  local result = { outer = {}, inner = {}, operations = 0, batch_operations = 0 }
  local uses, variables, taken = count_uses(outputs), {}, {}

  ---@param node GraphNode
  ---@return string code, integer precedence
  local function expression(node)
    if variables[node] then
      return variables[node], 3
    elseif node.value then
      return text.number(node.value), 3
    end
    ---@param index integer
    ---@param least integer
    ---@return string
    local function operand(index, least)
      local code, precedence = expression(node[index])
      return precedence < least and "(" .. code .. ")" or code
    end
    local precedence = PRECEDENCE[node.op] or 3
    local code
    if node.op == "negate" then
      return "-" .. operand(1, 3), precedence
    elseif node.op == "input" then
      code = read(node.source, node.stage)
    else
      code = ("%s %s %s"):format(operand(1, precedence), node.op, operand(2, precedence + 1))
      result.operations = result.operations + (node.stage > graph.SCALAR and 1 or 0)
      result.batch_operations = result.batch_operations + (node.stage == graph.BATCH and 1 or 0)
    end
    if not node.name and (node.op == "input" or uses[node] == 1 and #code <= LONGEST_INLINE) then
      return code, precedence
    end
    local stem = node.name or "t"
    taken[stem] = (taken[stem] or 0) + 1
    variables[node] = node.name and taken[stem] == 1 and stem
      or ("%s%s%d"):format(stem, node.name and "_" or "", taken[stem])
    table.insert(
      node.stage == graph.BATCH and result.inner or result.outer,
      ("const %s %s = %s;"):format(node.stage == graph.SCALAR and "double" or "vec", variables[node], code)
    )
    return variables[node], 3
  end

  for index, output in ipairs(outputs) do
    for _, component in ipairs({ "re", "im" }) do
      local node = output[component]
      local code = expression(node)
      table.insert(
        result.inner,
        ("STORE(%s[%d].%s) = %s;"):format(
          target,
          index - 1,
          component,
          node.stage == graph.SCALAR and "SPLAT(" .. code .. ")" or code
        )
      )
    end
  end
  return result
end

return statements
