"""Writing files safely, and the .sbm file in both directions."""
