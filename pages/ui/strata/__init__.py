"""The parts of the Strata page."""
