"""Pareto fronts of the cycle time against wages, setups or stations."""
