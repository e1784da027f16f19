"""What single cells and titles mean, and how names become node numbers."""
