"""The one CP-SAT model, in parts. Importing this loads OR-Tools.

Each part uses those before it: `frame`, `places`, `staff`, `sequence`, `schedule`, `line_model`
and `cuts`. `rules` is what a `Rule` sees of them, and `by_worker` a relaxation for a bound.
"""
