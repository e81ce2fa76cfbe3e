"""What every engine stands on: the line in ticks, plans, budgets, bounds and the CP-SAT model."""
