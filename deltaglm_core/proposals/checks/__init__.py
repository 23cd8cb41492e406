"""Checks on what a series takes its columns to mean. They serve any study, whoever wrote it and whenever."""
