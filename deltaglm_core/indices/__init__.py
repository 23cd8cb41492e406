"""From fitted models to a yearly index: grid, weights, uncertainty, and the simpler indices."""
