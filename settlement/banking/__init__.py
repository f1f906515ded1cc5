"""The platform's bank account: statements, their matching, and payment orders."""
