"""What the mouse does in the viewport."""
