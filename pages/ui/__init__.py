"""What the pages share, and each page's parts in a folder of its name."""
