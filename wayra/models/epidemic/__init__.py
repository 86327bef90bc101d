"""Rt and prevalence from case counts, and the compartment models."""
