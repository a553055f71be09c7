"""Other people's files, opened as tables and arrays. Nothing here knows what they mean."""
