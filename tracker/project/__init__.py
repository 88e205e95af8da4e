"""Targets, keyframes, trajectories and calibration; editing, saving and exporting them."""
