"""Many runs of one scene: seeds and sweeps."""
