"""One module for each command. Each imports the heavy parts only when it runs."""
