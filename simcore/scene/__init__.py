"""The scene as typed data: schema, checks, files and edits."""
