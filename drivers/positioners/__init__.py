"""What moves the probe and the stub, or tells where they are."""
