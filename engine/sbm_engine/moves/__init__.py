"""The Markov chain of Peixoto 2020: one move a file, and the sweep that mixes them."""
