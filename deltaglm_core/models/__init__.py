"""Cells, designs, the two fits, ANOVA, selection and diagnostics."""
