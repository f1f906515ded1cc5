"""An invoice as a signed PDF/A-3, with its EN 16931 XML and its annex."""
