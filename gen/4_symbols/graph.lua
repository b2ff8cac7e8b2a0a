-- An expression graph over real numbers. Building a node simplifies it, and equal nodes are one node.
local number = require("exact.number")

local graph = {}

-- When a value changes: never, with the lane, or also with the batch along x.
graph.SCALAR, graph.LANE, graph.BATCH = 0, 1, 2

---@class GraphNode
---@field id integer
---@field op "constant"|"input"|"+"|"-"|"*"|"/"|"negate"
---@field stage integer
---@field value Number? of a constant, never negative
---@field source table? what an input reads; the emitter gives it meaning
---@field name string?
---@field final boolean? its name, or its lack of one, is settled
---@field [integer] GraphNode the operands

---@class Graph
---@field nodes table<string, GraphNode>
---@field count integer
local Graph = {}
Graph.__index = Graph

---@return Graph
function graph.new()
  local g = setmetatable({ nodes = {}, count = 0 }, Graph)
  g.zero, g.one = g:constant(0), g:constant(1)
  return g
end

---@param key string
---@param node table
---@return GraphNode
function Graph:intern(key, node)
  if not self.nodes[key] then
    self.count = self.count + 1
    self.nodes[key], node.id = node, self.count
  end
  return self.nodes[key]
end

---@param op string
---@param a GraphNode
---@param b GraphNode
---@return GraphNode
function Graph:binary(op, a, b)
  return self:intern(a.id .. op .. b.id, { a, b, op = op, stage = math.max(a.stage, b.stage) })
end

---@param value Number
---@return GraphNode
function Graph:constant(value)
  if number.float(value) < 0 then
    return self:negate(self:constant(number.negate(value)))
  end
  return self:intern("=" .. number.text(value), { op = "constant", value = value, stage = graph.SCALAR })
end

---@param key string
---@param stage integer
---@param source table
---@return GraphNode
function Graph:input(key, stage, source)
  return self:intern(key, { op = "input", stage = stage, source = source })
end

--- Signs move to the top of an expression, so that x and -x share everything below.
---@param a GraphNode
---@return GraphNode
function Graph:negate(a)
  if a == self.zero then
    return a
  end
  return a.op == "negate" and a[1] or self:intern("-" .. a.id, { a, op = "negate", stage = a.stage })
end

---@param a GraphNode
---@param b GraphNode
---@return GraphNode
function Graph:add(a, b)
  if a == self.zero or b == self.zero then
    return a == self.zero and b or a
  elseif a.op == "negate" then
    return self:negate(self:add(a[1], self:negate(b)))
  elseif b.op == "negate" then
    b = b[1]
    if a.value and b.value then
      return self:constant(number.add(a.value, number.negate(b.value)))
    end
    return a == b and self.zero or a.id < b.id and self:binary("-", a, b) or self:negate(self:binary("-", b, a))
  elseif a.value and b.value then
    return self:constant(number.add(a.value, b.value))
  end
  return a.id < b.id and self:binary("+", a, b) or self:binary("+", b, a)
end

---@param a GraphNode
---@param b GraphNode
---@return GraphNode
function Graph:sub(a, b)
  return self:add(a, self:negate(b))
end

---@param a GraphNode
---@param b GraphNode
---@return GraphNode
function Graph:mul(a, b)
  if a == self.zero or b == self.zero then
    return self.zero
  elseif a.op == "negate" then
    return self:negate(self:mul(a[1], b))
  elseif b.op == "negate" then
    return self:negate(self:mul(a, b[1]))
  elseif a == self.one or b == self.one then
    return a == self.one and b or a
  elseif a.value and b.value then
    return self:constant(number.mul(a.value, b.value))
  elseif b.value or not a.value and (b.stage < a.stage or b.stage == a.stage and b.id < a.id) then
    a, b = b, a
  end
  return self:binary("*", a, b)
end

---@param a GraphNode
---@return GraphNode
function Graph:reciprocal(a)
  if a.op == "negate" then
    return self:negate(self:reciprocal(a[1]))
  end
  return a.value and a ~= self.zero and self:constant(number.invert(a.value)) or self:binary("/", self.one, a)
end

--- Suggests a name from the mathematics for the variable that will hold a node. One that gets two names has
--- neither, unless the first was `final`.
---@param node GraphNode
---@param name string
---@param final boolean?
---@return GraphNode node
function graph.label(node, name, final)
  if node.op ~= "constant" and node.op ~= "negate" and not node.final then
    node.final = final or node.name and node.name ~= name
    node.name = (final or not node.final) and name or nil
  end
  return node
end

return graph
