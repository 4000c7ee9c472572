"""Arrays in, arrays out. Nothing here reads a file. Time goes as exp(+jwt)."""
