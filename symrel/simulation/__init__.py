"""Monte Carlo simulation of components and phases. It uses no chain, so it is a witness to the solvers."""
