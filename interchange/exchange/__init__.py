"""XML messages between members and the platform, whatever their family and transport.

A family of formats reads and builds with `xml`, and describes itself to `registry`. A transport
hands documents to `operations.receive`, and pushes what `operations.send` announces.
"""
