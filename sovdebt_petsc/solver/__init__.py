"""The parallel solver. The only part of the package that needs PETSc and MPI."""
