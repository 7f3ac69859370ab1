"""Uncertain demand: how a plan fares when demand differs from its forecast."""
