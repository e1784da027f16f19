"""What every kind of result offers, and loading a saved one."""
