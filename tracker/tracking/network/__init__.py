"""Learned features: the first blocks of EfficientNet-Lite0, trained on ImageNet."""
