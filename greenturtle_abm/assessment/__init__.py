"""Estimators: tables in, estimates out. They know nothing of the simulation."""
