"""Task tables as people write them, read in three steps, which `pipeline` runs.

1. `cells`: any source becomes sheets of text, and a cell is read as a word, a time or tasks.
2. `columns`: each sheet's header is found, and each column gets a role.
3. `line`: the rows become tasks, times, arcs and restrictions.
"""
