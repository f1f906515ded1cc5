"""What runs before and around Django: settings checks, the embedded database, processes."""


class StartupError(Exception):
    """A command cannot run. The message names the cause and the cure, and needs no traceback."""
