"""One module for each rule. Each has ``run(output, *inputs)``, and imports only what it needs."""
