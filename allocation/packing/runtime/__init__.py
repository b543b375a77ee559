"""What kernels run on: the compiler, the cores, and small tools that numba lacks."""
