"""Finding, covering and cropping faces. A face is hidden unless it is surely someone who is kept."""
