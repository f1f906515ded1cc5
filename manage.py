#!/usr/bin/env python
"""`python manage.py X` is the same as `tieline X`."""

import sys

from portal.cli import main

if __name__ == "__main__":
    sys.exit(main())
