"""The kinds of term, one in each file. Each gives its columns and its penalty."""
