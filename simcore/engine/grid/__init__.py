"""The run of a crowd that is densities on a grid."""
