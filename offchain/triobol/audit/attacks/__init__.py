"""What a briber, or one person with several seats, can gain."""
