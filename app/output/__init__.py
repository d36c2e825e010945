"""What is made of a run for others to see: pictures, videos and reports. None of it needs a display."""
