"""LaTeX, JSON and terminal views of what is already computed."""
