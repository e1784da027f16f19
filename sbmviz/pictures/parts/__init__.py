"""What the pictures are made from: colours, orders, strokes and images, all as plain arrays."""
