-- Heat equation, 5-point finite volumes with the unknowns in the cell centres.
return {
  dim = 2,
  centering = "centre",
  mass = identity,
  stiffness = import("fd2d").stiffness,
  restriction = import "constant",
  prolongation = import "linear",
  expect = {
    { time = "steady", mu = 0.5 }, -- smoothing does not see the centring
  },
}
