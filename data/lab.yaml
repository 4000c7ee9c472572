# The example's data is simulated. Put your own lab's name and address here.
name: Example lab (simulated data)
