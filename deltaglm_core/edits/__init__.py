"""The named changes to a study."""
