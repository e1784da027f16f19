"""What follows a run: the layout as it improves, the scene of the network, and the part that is opened."""
