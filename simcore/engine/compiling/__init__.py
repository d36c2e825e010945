"""First-time compilation of the kernels."""
