"""Files that Jostle writes and reads besides scenes."""
