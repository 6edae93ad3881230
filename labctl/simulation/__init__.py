"""The simulated bench with its antennas and its operator. The only part of labctl that knows `sim_instruments`."""
