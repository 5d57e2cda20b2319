"""The command line: argument parsing and printing, one module a command.

A command has `SUMMARY`, `EXAMPLE`, `add_arguments(parser)` and `run(args)`, and imports what is heavy inside `run`.
With `SOLVES = True` it takes PETSc options and runs on every rank, with PETSc started; otherwise on rank 0 alone.
"""
