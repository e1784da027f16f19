"""From a path or an upload to the bytes that a parser sees: archives, compression and text encodings."""
