"""The figures, and the function that draws a recording."""
