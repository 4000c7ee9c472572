name: Sample lab (simulated)
models:
- one-bounce
