"""What a text is made of, whichever library it came from: labels, values, parts and coordinates."""
