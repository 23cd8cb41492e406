"""The Stocks page's parts, and what the other pages show of stocks."""
