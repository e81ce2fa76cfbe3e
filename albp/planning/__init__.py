"""What a planner does around one `solve`: set its target, try others, and hand the plan over."""

from albp.planning.saving import save
from albp.planning.scenarios import what_if
from albp.planning.targets import cycle_time_for

__all__ = ["cycle_time_for", "save", "what_if"]
