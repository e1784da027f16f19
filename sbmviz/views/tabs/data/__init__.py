"""The Data and Download tabs: bringing a network in, and taking the results away."""
