"""The channels, the networked plant and the closed loop."""
