"""A working group's stocks."""
