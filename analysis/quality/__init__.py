"""Exclusion rules, test-retest reliability and respondent fit."""
