"""Restrictions, one a file. Each says how a balance breaks it, and how CP-SAT is told."""

from albp.core.rules.apart import Apart
from albp.core.rules.limited import Limited
from albp.core.rules.pinned import Pinned
from albp.core.rules.rule import Rule
from albp.core.rules.together import Together

__all__ = ["Apart", "Limited", "Pinned", "Rule", "Together"]
