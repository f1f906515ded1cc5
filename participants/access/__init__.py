"""Signing in, and acting for an organisation: users, invitations and tokens."""
