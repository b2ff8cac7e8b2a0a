return { dim = 2, stiffness = import "part" }
