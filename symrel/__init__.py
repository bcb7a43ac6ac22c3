"""symrel derives reliability formulas in closed form, and checks printed ones against them."""
