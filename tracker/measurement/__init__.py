"""From trajectories to measurements: real units, motion, fits, distances, angles and zones."""
