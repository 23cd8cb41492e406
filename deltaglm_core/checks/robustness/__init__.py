"""How far an index depends on the analyst's choices: the same series under each defensible alternative."""
