"""Admission plans, rules on leaving, and the problem that they give the engine. No models."""
