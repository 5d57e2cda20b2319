"""Loops over solves. Under MPI every rank runs the study, and the first writes its files."""
