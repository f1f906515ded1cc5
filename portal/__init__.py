"""Common ground: settings, the command, time, money, markets, audit, documents and jobs."""
