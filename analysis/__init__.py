"""What is built on the simulator: reports and the command line."""
