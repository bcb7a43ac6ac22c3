"""Text to SymPy, and SymPy to the form that papers print. Text is parsed, never evaluated."""
