# UNTESTED: nobody has yet created this environment. Run `sovdebt doctor` after you do.
#   conda env create -f environment.yml && conda activate sovdebt && pip install ".[xarray]"
name: sovdebt
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.10
  - pip
  - numpy
  - mpich
  - mpi4py
  - petsc=*=*real*
  - petsc4py
  - h5py=*=mpi_mpich*
