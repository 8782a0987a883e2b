"""One file a protocol: sensors in, schedule out."""
