"""Tables, figures and HTML from stored results, without PETSc."""
