"""The fault drill: `python -m drill`. See docs/faults.md."""
