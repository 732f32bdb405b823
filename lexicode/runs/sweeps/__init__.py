"""Many runs from one config, on this machine or on a Dask cluster.

A *case* is one (q, n, k, d). A *grid* is a table of the config, and stands for every combination of its
values. A *task* is one run: a greedy search, an improvement of the best search of a case, or a `find`.

- grid: reads the config into a plan of tasks. tasks: describes one task, and carries it out.
- finds: the same for a `find`. gains: which cases of the table their codes raise.
- sweeping: hands the tasks to the workers of local (processes) or cluster (Dask).
- summary: writes the tables of results.
"""
