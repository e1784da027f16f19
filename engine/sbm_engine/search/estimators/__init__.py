"""The methods that solve a problem of their own on the bare edges. The model only scores their answer."""
