"""The probit model, the anchoring methods, their intervals and the pipeline."""
