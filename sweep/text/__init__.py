"""Text in and out: decoding users' files, escaping their names, writing to the terminal."""
