"""What the fitted models say, and whether to trust them."""
