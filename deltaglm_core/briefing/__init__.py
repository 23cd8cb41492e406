"""What a manager should take from the scenarios, in figures and in words."""
