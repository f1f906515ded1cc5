"""The smallest Django project that the commands can run, so that their tests start quickly."""
