"""Dynamic programming over feasible subsets (Held, Karp and Shareshian 1963), for narrow graphs.

Tasks are placed one a step, and each set of placed tasks keeps only its earliest clocks. Where a
long line is close to one chain, the sets are few, and this finds the idle time that precedence
forces and no other bound sees.
"""
