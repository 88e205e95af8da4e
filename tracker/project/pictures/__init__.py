"""Which frames repeat a picture, and when each picture was shot."""
