"""Shapiro steps: the mean voltage against the bias and the amplitude of a drive."""
