"""Each module here is the subcommand of that name.

Its docstring's first line is the summary, and it defines EXAMPLE, `add_arguments(parser)` and
`run(args) -> exit status`. All are imported for every call, so they import what is slow (SciPy,
Matplotlib) inside `run`.
"""
